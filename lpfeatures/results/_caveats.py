"""What the terminal, the report and MLflow say beside a run's figures."""

from ._results import Results
from ._traits import some_of


def caveats(results: Results) -> list[str]:
    """What a reader must know before trusting the figures."""
    lines = []
    if (results.auroc["protocol"] == "paper").any():
        from ..evaluation._one_layer import PAPER_CAVEAT  # which would load scikit-learn

        lines.append(PAPER_CAVEAT)
    if results.approximate:
        lines.append(
            "katz and rpr, and the scores built on them, are approximate. The column `paths` of "
            "the tables says where, and --paths exact insists on exact ones."
        )
    lines += [
        f"Top-k accuracy ranked only {pairs}. A hidden edge outside them counts as a miss."
        for pairs in results.candidates
        if pairs != "all pairs"
    ]
    if results.traits.get("non_edges") and len(results.auroc):
        lines.append(
            "Known non-edges are negatives before any sampled ones, and are split into training "
            "and test rows as the edges are; by time, they are in training only. A sampled "
            "negative is only a pair with no known edge."
        )
    return [*lines, *_on_two_modes(results), *_on_unseen_nodes(results)]


def _on_two_modes(results: Results) -> list[str]:
    tested = {*results.auroc["layer"], *results.top_k["layer"]}
    layers = [x for x in results.traits.get("two_mode_layers", ()) if x in tested]
    if not layers:
        return []
    where = "this two-mode network"
    if len(results.traits["two_mode_layers"]) < results.n_layers:
        where = f"the two-mode layer{'s' * (len(layers) > 1)} {some_of(layers)}"
    line = f"cn, jc, ra, aa and pcc are always 0 in {where}: the two sides share no neighbour."
    if "l3" in set(results.top_k["heuristic"]):
        line += " The baselines add l3, which counts paths of three steps."
    return [line]


def _on_unseen_nodes(results: Results) -> list[str]:
    if (share := results.unseen_share) is None:
        return []
    if share == 0:
        return ["No new edge after a cut touches an unseen node."]
    return [
        f"Of a layer's new edges after a cut, {share:.1%} on average touch an unseen node. They "
        "cannot be predicted, and are in none of the figures."
    ]
