"""What the terminal and MLflow say beside a run's figures."""

from ..evaluation._one_layer import PAPER_CAVEAT
from ._results import Results


def caveats(results: Results) -> list[str]:
    """What a reader must know before trusting the figures."""
    lines = [PAPER_CAVEAT] if (results.auroc["protocol"] == "paper").any() else []
    if results.approximate:
        lines.append(
            "katz and rpr, and the scores built on them, are approximate. The column `paths` of "
            "the tables says where, and --paths exact insists on exact ones."
        )
    return lines + [
        f"Top-k accuracy ranked only {pairs}. A hidden edge outside them counts as a miss."
        for pairs in results.candidates
        if pairs != "all pairs"
    ]
