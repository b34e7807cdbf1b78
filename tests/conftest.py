import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Made absolute now, because tests change the working folder.
if os.environ.get("LPFEATURES_DATA"):
    os.environ["LPFEATURES_DATA"] = str(Path(os.environ["LPFEATURES_DATA"]).resolve())


def pytest_runtest_setup(item):
    folder = os.environ.get("LPFEATURES_DATA")
    if item.get_closest_marker("real_data") and not (folder and Path(folder, "aarhus").is_dir()):
        if os.environ.get("LPFEATURES_REQUIRE_DATA"):
            pytest.fail("real-data tests may not be skipped: set LPFEATURES_DATA")
        pytest.skip("LPFEATURES_DATA does not name the folder of public networks")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of public networks, for tests marked `real_data`."""
    return Path(os.environ["LPFEATURES_DATA"])
