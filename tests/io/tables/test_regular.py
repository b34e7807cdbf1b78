"""The fast way through long tables gives what the slow way gives."""

import pytest

from lpfeatures import InputError
from lpfeatures.io.tables import _delimited

from ..helpers import lines

BODY = lines("{0},{1},{2}", [(f"a{i % 97}", f"b{i % 89}", "xy"[i % 2]) for i in range(600)])
CSV = "source,target,layer\n" + BODY
FAST = {
    "plain": CSV,
    "comments above": "# a comment\n\n# source,target,layer\n" + BODY,
    "spaces": BODY.replace(",", " "),
    "tabs": CSV.replace(",", "\t") + "a b\tc\tx",
    "padding and accents": CSV + " Zoe\u0308 ,\u00a0b,x\n",
    "empty rows and cells": CSV + "\n,,\na,b,\na,,x\n",
    "quotes": CSV + '"a,""b""",c,"x"\n',
    "a guarded formula": CSV + "'=1,b,x\n",
}
SLOW = {
    "a comment below": CSV + "# a,b,x\n",
    "a ruled line": CSV + "---,---,---\n",
    "a long row": CSV + "a,b,c,d\n",
    "a quoted line end": CSV + '"a\nb",c,x\nd,e,x\n',
    "a space before a quote": CSV + 'a, "b",x\n',
    "an open quote": CSV + 'a,b,"x',
    "two spaces": BODY.replace(",", " ") + "a  b\n",
    "a remark after a row": BODY.replace(",", " ") + "a # b\n",
}


def rows(text):
    try:
        table = _delimited.text_table(text.encode(), None, [])
    except InputError as error:
        return False, str(error)
    found = [(table.lines[row], table.row(row)) for row in range(len(table))]
    return table.step > 1, (found, table.commented, table.notes)


@pytest.mark.parametrize("case", FAST | SLOW)
def test_both_ways_give_the_same_rows(case, monkeypatch):
    text = (FAST | SLOW)[case]
    slow = rows(text)[1]
    monkeypatch.setattr(_delimited, "_PROBE", 2500)
    assert rows(text) == (case in FAST, slow)
