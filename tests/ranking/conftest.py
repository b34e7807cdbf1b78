import pytest

import lpfeatures as lp

from .. import networks


@pytest.fixture(scope="package")
def ranker():
    """Fitted on three layers that keep most of one random graph."""
    return lp.LinkRanker(random_state=0, n_jobs=1).fit(networks.related())
