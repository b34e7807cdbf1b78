"""A comparison as Markdown or LaTeX. Models are always rows, and feature sets always columns."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

_METRICS = {"auroc": "AUROC", "average_precision": "average precision"}
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{x: f"\\{x}" for x in "&%$#_{}"},
    # After a row's end these would be read as its options, and the last two form ligatures.
    **{x: f"{{{x}}}" for x in "[]*-`"},
}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class _Markup(NamedTuple):
    text: Callable[[str], str]
    number: Callable[[str], str]
    bold: Callable[[str], str]


class _Table(NamedTuple):
    caption: str  # plain text of our own, with no name in it
    header: list[str]
    rows: list[list[str]]
    text_columns: int


def _one_line(name: str) -> str:
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], name)


def _markdown_text(name: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", _one_line(name))


def _latex_text(name: str) -> str:
    return "".join(_LATEX.get(x, x) for x in _one_line(name))


def as_markdown(means: pd.DataFrame, differences: pd.DataFrame, metric: str) -> str:
    blocks, markup = [], _Markup(_markdown_text, str, "**{}**".format)
    for caption, header, rows, left in _tables(means, differences, metric, markup):
        widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
        rule = ["-" * w if i < left else "-" * (w - 1) + ":" for i, w in enumerate(widths)]
        lines = [
            " | ".join(
                x.ljust(widths[i]) if i < left else x.rjust(widths[i]) for i, x in enumerate(row)
            )
            for row in (header, rule, *rows)
        ]
        blocks += [caption, "\n".join(f"| {line} |" for line in lines)]
    return "\n\n".join(blocks) + "\n"


def as_latex(means: pd.DataFrame, differences: pd.DataFrame, metric: str) -> str:
    def number(text: str) -> str:
        return "$" + text.replace("±", r"\pm") + "$"

    lines, markup = [], _Markup(_latex_text, number, r"{{\boldmath {}}}".format)
    for caption, header, rows, left in _tables(means, differences, metric, markup):
        caption = caption.replace("%", r"\%")
        head, *body = (" & ".join(row) + r" \\" for row in (header, *rows))
        lines += [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}"]
        lines += [rf"\begin{{tabular}}{{{'l' * left}{'r' * (len(header) - left)}}}", r"\hline"]
        lines += [head, r"\hline", *body, r"\hline", r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(lines)


def _tables(
    means: pd.DataFrame, differences: pd.DataFrame, metric: str, markup: _Markup
) -> Iterator[_Table]:
    yield _means(means, _METRICS[metric], markup)
    if len(differences):
        yield _differences(differences, _METRICS[metric], markup)


def _means(means: pd.DataFrame, metric: str, markup: _Markup) -> _Table:
    sets, rows = list(means["features"].unique()), []
    best = means.groupby("network")["mean"].max()
    for (network, model), part in means.groupby(["network", "model"], sort=False):
        cells = {}
        for x in part.to_dict("records"):
            cell = markup.number(f"{x['mean']:.3f}" + f" ± {x['std']:.3f}" * (x["n"] > 1))
            cells[x["features"]] = markup.bold(cell) if x["mean"] == best[network] else cell
        over = _count(part["n"].max(), part["over"].iloc[0])
        names = [markup.text(str(name)) for name in (network, model)]
        rows.append([*names, *(cells.get(name, "") for name in sets), over])
    caption = f"Mean {metric} and its standard deviation. The best on each network is in bold."
    return _Table(caption, ["network", "model", *map(markup.text, sets), "over"], rows, 2)


def _differences(differences: pd.DataFrame, metric: str, markup: _Markup) -> _Table:
    rows = []
    for x in differences.to_dict("records"):
        names = [x["network"], f"{x['model']} on {x['features']}"]
        names.append(f"{x['baseline_model']} on {x['baseline_features']}")
        mean, test = markup.number(f"{x['difference']:+.4f}"), ["none", ""]
        if not np.isnan(x["p"]):
            p = "< 0.001" if x["p_adjusted"] < 0.001 else f"{x['p_adjusted']:.3f}"
            ends = (markup.number(f"{x[end]:+.4f}") for end in ("low", "high"))
            test = [" to ".join(ends), markup.number(p)]
        rows.append(
            [*map(markup.text, names), markup.bold(mean) if x["significant"] else mean, *test]
        )
    tests = int(differences["p"].notna().sum())
    caption = f"Paired differences in {metric}; those significant at the 5% level are in bold."
    if tests > 1:
        caption += f" Intervals and p-values allow for {tests} comparisons (Bonferroni)."
    if (differences["over"] == "repeats").any():
        caption += " Tests over repeats allow for overlapping splits (after Nadeau and Bengio)."
    if tests < len(differences):
        caption += " A single split, or equal differences on all splits, give no interval."
    header = ["network", "classifier", "minus", "difference", markup.text("95% interval"), "p"]
    return _Table(caption, header, rows, 3)


def _count(number: int, plural: str) -> str:
    return f"{number:,} {plural[:-1] if number == 1 else plural}"
