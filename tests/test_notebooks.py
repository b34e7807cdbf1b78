"""The notebooks run offline. To renew their outputs, run them in Jupyter and save them."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def kinds_of_output(notebook):
    """For each code cell, whether it gave a picture, a table, text, a warning or an error."""
    return [
        {kind for x in cell.outputs for kind in x.get("data", [x.get("name", x.output_type)])}
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


@each_notebook
def test_a_notebook_runs_in_an_empty_folder_and_shows_what_it_was_saved_with(
    path, tmp_path, monkeypatch
):
    monkeypatch.delenv("LPFEATURES_DATA", raising=False)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(path, as_version=4)
    saved = kinds_of_output(notebook)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    # A library may write to stderr on its first use, as matplotlib does to build its font cache.
    assert [kinds - {"stderr"} for kinds in kinds_of_output(notebook)] == saved


@each_notebook
def test_a_saved_notebook_is_small_and_names_no_machines_path(path):
    assert path.stat().st_size < 100_000
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    for output in (x for cell in notebook.cells for x in cell.get("outputs", [])):
        text = output.get("text") or output.data["text/plain"]
        assert not re.search(r"(?<!\w)/\w+/|\b[A-Z]:\\", text)


def test_links_between_notebooks_lead_somewhere():
    links = {
        x for path in NOTEBOOKS for x in re.findall(r"\((\w+\.ipynb)\)", path.read_text("utf-8"))
    }
    assert links
    assert links <= {path.name for path in NOTEBOOKS}
