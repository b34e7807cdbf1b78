"""Results with known figures, and ways to read the report that they give."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from lpfeatures.evaluation._baselines import TOP_K_COLUMNS
from lpfeatures.evaluation._one_layer import AUROC_COLUMNS
from lpfeatures.results._results import IMPORTANCE_COLUMNS, SKIPPED_COLUMNS, Results

GAIN = {"monoplex": 0, "multiplex": -0.05, "all": 0.04}
ACCURACY = {"cn": 0.2, "ra": 0.25, "cwc_e": 0.1, "cwh_e_cn": 0.3, "cwh_e_ra": 0.4}


def results(layers=("a", "b", "c"), models=("nb", "rf"), features=tuple(GAIN), **changes):
    """AUROC is 0.7, plus 0.1 for the second model, plus a gain that averages GAIN over layers."""
    slopes = np.linspace(0.9, 1.1, len(layers)) if len(layers) > 1 else [1]
    auroc = [
        (layer, model, name, "holdout", 0, 0.7 + 0.1 * place + GAIN[name] * slope, 0.6)
        for layer, slope in zip(layers, slopes, strict=True)
        for place, model in enumerate(models)
        for name in features
    ]
    top_k = [
        (layer, name, 0, accuracy, 0.02, 10, 500, "all pairs", "all", "exact")
        for layer in layers
        for name, accuracy in ACCURACY.items()
    ]
    shares = [
        (layer, model, name, 0, feature, share)
        for layer, model, name, *_ in auroc
        for feature, share in (("cwc_e", 0.25), ("ra (other layers)", 0.75))
        if model != "nb"
    ]
    likeness = np.eye(len(layers))
    likeness[0, -1] = likeness[-1, 0] = -0.5 if len(layers) > 1 else 1
    sizes = ("uniform", 50, 80, 20, "exact")
    fields = {
        "auroc": pd.DataFrame([row + sizes for row in auroc], columns=AUROC_COLUMNS),
        "top_k": pd.DataFrame(top_k, columns=TOP_K_COLUMNS),
        "importances": pd.DataFrame(shares, columns=IMPORTANCE_COLUMNS),
        "skipped": pd.DataFrame(columns=SKIPPED_COLUMNS),
        "correlations": {"edge": pd.DataFrame(likeness, layers, layers)},
        "digest": "0123abcd",
        "n_nodes": 40,
        "layer_edges": {layer: 50 + 10 * place for place, layer in enumerate(layers)},
    }
    return Results(**fields | changes)


def words(page, section=None):
    """The text of a report, or of the section with that id, on one line."""
    pattern = f'<section id="{section}">(.*?)</section>' if section else "<body>(.*)</main>"
    inside = re.search(pattern, page, re.DOTALL).group(1)
    inside = re.sub(r"</?(b|a|span|strong|bdi|code)\b[^>]*>", "", inside)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", inside)).split())


_PROBE = """<script>
const faults = [];
addEventListener("error", (event) => faults.push(event.message ?? "a failed load"), true);
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
addEventListener("load", () => setTimeout(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const answer = (() => { SCRIPT })();
  document.body.textContent = JSON.stringify({ answer, faults });
}));
</script>"""
_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
)


def in_chromium(page, script, folder, width=1200):
    """What the body of a JavaScript function returns in the loaded page.

    A script error, a picture that fails or an attempt to fetch anything fails the test.
    """
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("chromium is not on PATH")
    path = folder / "probed.html"
    probe = _PROBE.replace("SCRIPT", script)
    path.write_text(page.replace("<title>", probe + "<title>", 1), "utf-8")
    options = [f"--user-data-dir={folder / 'profile'}", f"--window-size={width},900"]
    command = [browser, *_FLAGS, *options, "--virtual-time-budget=5000", "--dump-dom"]
    dom = subprocess.run([*command, path.as_uri()], capture_output=True, check=True, timeout=180)
    seen = json.loads(html.unescape(re.search("<body>(.*)</body>", dom.stdout.decode()).group(1)))
    assert seen["faults"] == []
    return seen["answer"]
