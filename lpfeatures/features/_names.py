"""Column names."""

import re
import unicodedata
from collections.abc import Sequence

_LONGEST = 100


def safe_names(labels: Sequence[object]) -> list[str]:
    """A different name for each label, made only of what LightGBM, MLflow and file systems accept.

    A label that is safe already keeps its name. Names also differ when case is ignored.
    """
    texts = [str(label) for label in labels]
    plain = (unicodedata.normalize("NFKD", text) for text in texts)
    plain = ("".join(x for x in text if not unicodedata.combining(x)) for text in plain)
    names = [
        re.sub(r"[^A-Za-z0-9_-]+", "_", text)[:_LONGEST].strip("_") or "layer" for text in plain
    ]
    wanted = {name.lower() for name in names}
    taken: set[str] = set()
    for i in sorted(range(len(names)), key=lambda i: names[i] != texts[i]):
        name, copy = names[i], 1
        while name.lower() in taken or (copy > 1 and name.lower() in wanted):
            copy += 1
            name = f"{names[i]}_{copy}"
        names[i] = name
        taken.add(name.lower())
    return names
