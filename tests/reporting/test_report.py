import re

import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.evaluation._one_layer import PAPER_CAVEAT
from lpfeatures.reporting._report import report_figures, write_report
from lpfeatures.results._assembly import assemble, facts_of
from lpfeatures.results._results import IMPORTANCE_COLUMNS

from .. import networks
from .pages import in_chromium, results, words

MARKUP = (
    "<script>document.title = 'ran'</script>",
    "</td></table><h1>big",
    "\" onclick='x' &amp; {{ 7 * 7 }} $\\frac$ <!--",
)


@pytest.fixture
def render(tmp_path):
    def page(run, figures=False):
        write_report(run, tmp_path / "report.html", report_figures(run) if figures else {})
        return (tmp_path / "report.html").read_text("utf-8")

    return page


def test_the_report_opens_with_the_winner_its_lead_and_the_paired_gain(render):
    page = render(results())
    answer = words(page, "answer")
    assert page.index('id="answer"') < page.index("<table")
    assert answer.startswith("0.840 best AUROC Random forest (rf) on all features did best, 0.040")
    assert "ahead of rf on monoplex and 0.190 ahead of the last, nb on multiplex" in answer
    assert "The best of 6 is picked in hindsight" in answer
    # The gains are 0.036, 0.040 and 0.044, and 4.303 * 0.004 / sqrt(3) is 0.010.
    assert "Adding the multiplex features helped." in answer
    assert (
        "rose in 3 of 3 layers and fell in 0. The paired 95% interval is +0.030 to +0.050" in answer
    )
    assert "On their own, the multiplex features did worse" in answer


def test_a_model_that_goes_against_the_mean_is_named(render):
    run = results()
    run.auroc.loc[(run.auroc["model"] == "nb") & (run.auroc["features"] == "all"), "auroc"] -= 0.06
    assert "Taken singly, nb did worse." in words(render(run), "answer")


def test_a_clear_but_tiny_gain_is_called_slight(render):
    run = results()
    run.auroc["auroc"] /= 100
    answer = words(render(run), "answer")
    assert "+0.0004 all \N{MINUS SIGN} monoplex" in answer
    assert "Adding the multiplex features helped, but only slightly." in answer


def test_a_tie_has_no_winner(render):
    run = results()
    run.auroc["auroc"] = 1.0
    answer = words(render(run), "answer")
    assert "6 of the 6 classifiers tie" in answer
    assert "changed nothing" in answer
    assert "did best" not in answer


def test_the_best_heuristic_of_each_kind_is_set_against_chance_and_the_ranker(render):
    run = results()
    answer = words(render(run), "answer")
    assert "cwh_e_ra put 40.0% of a layer's hidden edges in its top k" in answer
    assert "random order scores 0.020" in answer
    assert "The best of 2 monoplex heuristics, ra, scores 0.250" in answer
    ranker = run.top_k[run.top_k["heuristic"] == "cn"].assign(heuristic="ranker", accuracy=0.5)
    run.top_k = pd.concat([run.top_k, ranker])
    answer = words(render(run), "answer")
    assert "The ranker put 50.0%" in answer
    assert "The best of 2 monoplex heuristics, ra, scores 0.250" in answer
    run.top_k.loc[run.top_k["heuristic"] == "ranker", "accuracy"] = 0.3
    assert "The ranker scores 0.300." in words(render(run), "answer")


def test_a_best_heuristic_close_to_chance_is_not_praised(render):
    run = results()
    run.top_k["chance"] = 0.35
    answer = words(render(run), "answer")
    assert "much better than chance. cwh_e_ra scores 0.400, where a random order" in answer


def test_a_tiny_chance_does_not_show_as_zero(render):
    run = results()
    run.top_k["chance"] = 0.0000234
    assert "random order scores 0.000023." in words(render(run), "answer")


@pytest.mark.parametrize(
    ("table", "column", "value", "said"),
    [
        ("auroc", "protocol", "paper", PAPER_CAVEAT),
        ("auroc", "paths", "approximate", "are approximate"),
        ("top_k", "paths", "approximate", "are approximate"),
        ("top_k", "candidates", "pairs two steps apart", "only pairs two steps apart"),
    ],
)
def test_a_caveat_comes_before_any_figure_and_only_where_it_applies(
    render, table, column, value, said
):
    run = results()
    assert said not in words(render(run))
    getattr(run, table)[column] = value
    answer = words(render(run), "answer")
    assert answer.index(said) < answer.index("0.840")


def test_two_protocols_are_never_pooled(render):
    run = results()
    run.auroc = pd.concat([run.auroc, run.auroc.assign(protocol="paper", auroc=0.99)])
    answer = words(render(run), "answer")
    assert "holdout protocol 0.840 best AUROC" in answer
    assert "paper protocol 0.990 best AUROC" in answer
    assert {"auroc_holdout", "auroc_paper"} < set(report_figures(run))


def test_the_later_sections_hold_their_figures_and_facts(render):
    skipped = pd.DataFrame({"layer": ["d"], "experiment": "supervised", "reason": "too few edges"})
    facts = {"seed": 17, "versions": {"numpy": "2.1"}, "options": {"alpha": 0.5}}
    page = render(results(skipped=skipped, notes=["It did not converge."], **facts))
    assert "b 60 0.700 0.650 0.740 0.800 0.750 0.840 0.400 0.250 0.020" in words(page, "layers")
    assert "correlations a c \N{MINUS SIGN}0.500" in words(page, "correlations")
    assert "all rf Share ra (other layers) 75.0% cwc_e 25.0%" in words(page, "importances")
    assert "d classifiers too few edges" in words(page, "skipped")
    for fact in ("holdout", "Seed 17", "numpy 2.1", "0123abcd", "alpha 0.5", "did not converge"):
        assert fact in words(page, "record")


@pytest.mark.parametrize(
    ("shape", "said"),
    [
        ({"layers": ["a"]}, "One split of one layer gives no interval"),
        ({"models": ["nb"]}, "This run recorded no importances"),
        ({"features": ["multiplex"]}, "run the feature set monoplex together with"),
        ({"layers": ["a"], "models": ["rf"], "features": ["all"]}, "was the only classifier"),
        ({"top_k": results().top_k[:0]}, "did best"),
        ({"auroc": results().auroc[:0]}, "No classifier was trained"),
    ],
)
def test_a_small_run_says_what_it_cannot_show(render, shape, said):
    text = words(render(results(**shape)))
    assert said in text
    assert not re.search(r"\b(nan|None|inf)\b", text)


def real_results(net, **options):
    auroc = lp.evaluate_supervised(net, models="nb", n_jobs=1, **options)
    top_k = lp.evaluate_heuristics(net, heuristics=["ra", "cwc_e"])
    skipped = {"supervised": auroc.attrs["skipped"], "top_k": top_k.attrs["skipped"]}
    importances = pd.DataFrame(columns=IMPORTANCE_COLUMNS)
    return assemble(net, facts_of(net, "mine"), auroc, top_k, importances, skipped)


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_a_network_whose_layers_are_all_skipped_still_gets_a_report(render):
    net = lp.Multiplex.from_edges([("a", "b", "x"), ("b", "c", "y")])
    page = render(real_results(net), figures=True)
    assert words(page, "answer") == "No classifier was trained. Every target layer was skipped."
    assert words(page, "skipped").count("too few edges") == 4


def test_a_real_runs_pictures_load_offline_and_fit_a_narrow_window(render, tmp_path):
    page = render(real_results(networks.related(), repeats=2), figures=True)
    assert all(x.startswith(("data:", "#")) for x in re.findall(r'(?:src|href)="([^"]*)', page))
    script = """
        const root = document.documentElement;
        return [all("img").map((x) => x.naturalWidth > 500), root.scrollWidth - root.clientWidth];
    """
    assert in_chromium(page, script, tmp_path, width=500) == [[True] * 4, 0]


def test_markup_in_names_is_shown_as_typed(render, tmp_path):
    hostile = " ".join(MARKUP)
    skipped = pd.DataFrame({"layer": [hostile], "experiment": "top_k", "reason": hostile})
    facts = {"name": f"</title>{hostile}", "remarks": hostile, "notes": [hostile]}
    run = results(MARKUP, MARKUP[:2], skipped=skipped, options={"layers": MARKUP}, **facts)
    script = """
        const names = all("#layers tbody th").map((x) => x.textContent);
        return [names, document.title, all("main script, main h1, [onclick]").length];
    """
    seen = in_chromium(render(run, figures=True), script, tmp_path)
    assert seen == [list(MARKUP), f"Link prediction in </title>{hostile}", 0]


def test_a_name_that_is_not_valid_text_is_spelt_out(render):
    assert "caf\\udce9" in words(render(results(name="caf\udce9")))


def test_hundreds_of_layers_can_be_sorted_and_searched_in_a_box_of_their_own(render, tmp_path):
    run = results([f"layer {number}" for number in range(364)])
    run.auroc = run.auroc[run.auroc["layer"] != "layer 363"]
    script = """
        const shown = () => all("#layers tbody tr:not([hidden]) th").map((x) => x.textContent);
        const ends = (column) => {
          all("#layers button")[column].click();
          return [shown()[0], shown().at(-1)];
        };
        const seen = { edges: ends(1), best: ends(4), worst: ends(4), names: ends(0) };
        seen.boxed = all("#layers")[0].offsetHeight < innerHeight;
        all("input")[0].value = "LAYER 36";
        all("input")[0].dispatchEvent(new Event("input"));
        return { ...seen, found: shown(), count: all("output")[0].textContent };
    """
    assert in_chromium(render(run), script, tmp_path) == {
        "edges": ["layer 363", "layer 0"],
        # From layer 341 on, the gain of 0.04 * (0.9 + 0.2 * 341 / 363) rounds to its highest.
        "best": ["layer 341", "layer 363"],
        "worst": ["layer 0", "layer 363"],
        "names": ["layer 0", "layer 363"],
        "boxed": True,
        "found": ["layer 36", "layer 360", "layer 361", "layer 362", "layer 363"],
        "count": "5",
    }
