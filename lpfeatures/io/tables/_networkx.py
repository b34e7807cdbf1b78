"""What NetworkX's write_edgelist makes: "u v {'layer': 'x'}", with any delimiter."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..._errors import InputError
from ._table import Table, matches

_ITEM = re.compile(r"""['"]([^'"]{1,50})['"]:\s?(?:np\.\w+\()?(?:'([^']*)'|"([^"]*)"|([^,})]*))""")
_MOST_KEYS = 100


def _row(delimiter: str) -> str:
    mark = r"\s" if delimiter == " " else f"\\x{ord(delimiter):02x}"
    end = rf'\s*("[^"]*"|[^{mark}{{]+)[{mark}]'
    return rf'^{end}{end}\s*("?)(\{{.*\}})"?[\s{mark}]*$'


def networkx_table(
    lines: pa.Array, skipped: np.ndarray, sample: list[str], delimiter: str | None, notes: list[str]
) -> Table | None:
    """The rows with a column for each key, if the text is of this form below any title."""
    sample = [line for line in sample if line.strip(",;|\t ")]
    if not sample or "{" not in sample[-1] or not re.fullmatch("[\0-~]", delimiter or " "):
        return None
    for mark in delimiter or ",;\t| ":
        fitting = [bool(re.match(_row(mark), line[:10_000])) for line in sample]
        if 2 * sum(fitting) > len(sample):
            break
    else:
        return None
    pattern = re.compile(_row(mark))
    fits = matches(lines, pattern.pattern)
    comment = matches(lines, rf"^\s*(#|%|//)|^[\s\x{ord(mark):02x}]*$")
    kept = np.flatnonzero(~skipped & (fits | ~comment))
    if (title := int(fits[kept].argmax())) > 0:
        notes.append(f"What stands above line {kept[title] + 1} was skipped as a title.")
        kept = kept[title:]
    found = []
    for number, line in zip(kept + 1, lines.take(kept).to_pylist(), strict=True):
        if not (fits[number - 1] and (parts := pattern.match(line))):
            raise InputError(f"Line {number} is not two nodes and their {{attributes}}. Mend it.")
        u, v, quoted, rest = parts.groups()
        items = _ITEM.findall(rest.replace('""', '"') if quoted else rest)
        ends = {"source": u.strip('"'), "target": v.strip('"')}
        found.append(ends | {key: "".join(value) for key, *value in items} | ends)
    keys = Counter(key for row in found for key in row).most_common(_MOST_KEYS)
    names = [name for name, _ in keys]
    rows = [[row.get(name, "") for name in names] for row in found]
    table = Table.of_rows([names, *rows], headed=True, notes=notes)
    return replace(table, lines=np.concatenate([[0], kept + 1])[table.lines - 1])
