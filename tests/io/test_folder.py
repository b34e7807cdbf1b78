"""Networks that lie in several files or sheets."""

import datetime
import io
import shutil
import tarfile
import zipfile

import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.io import _limits
from lpfeatures.io._pairs import read_pairs

from .helpers import (
    CASES,
    LUNCH,
    OFFICE,
    ONLY_WORK,
    WORK,
    edge_set,
    expected,
    lines,
    numbered,
    read,
    save,
    workbook,
)

FRAME = pd.DataFrame(OFFICE, columns=["source", "target", "layer"])
CSV = FRAME.to_csv(index=False)
LAYERS = {"work.csv": lines("{0},{1}", WORK), "lunch.csv": lines("{0},{1}", LUNCH)}
IDS = numbered(OFFICE)
LAYOUT = (CASES / "muxviz/club_layout.txt").read_text()


def folder_of(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        save(folder, content, name)
    return folder


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


FOLDERS = {
    "layers, and files that are none": LAYERS
    | {"run_config.txt": "a;b\n", "people.csv": "name,age\nAnu,30\nBea,41\n"},
    "a folder within": {f"data/{name}": x for name, x in LAYERS.items()} | {"README.md": "Hi"},
    "parts with headers": {"part-0.csv": FRAME[:5].to_csv(), "part-1.csv": FRAME[5:].to_csv()},
    "parts without": {
        "part-00000": lines("{0},{1},{2}", OFFICE[:5]),
        "part-00001": "",
        "part-00002": lines("{0},{1},{2}", OFFICE[5:]),
    },
    "dask's parts": {
        "part.0.parquet": FRAME[:5].to_parquet(),
        "part.1.parquet": FRAME[5:].to_parquet(),
    },
    "a folder for each key": {
        f"layer={name}/0.parquet": rows.drop(columns="layer").to_parquet()
        for name, rows in FRAME.groupby("layer")
    },
    "a published split": {
        "train.txt": lines("{0}\t{2}\t{1}", OFFICE[2:]),
        "test.txt": lines("{0}\t{2}\t{1}", OFFICE[:2]),
    },
    "muxviz from windows": {
        "réseau.txt": "C:\\me\\L\\1.txt;work;C:\\me\\n.txt\r\nC:\\me\\L\\2.txt;lunch;C:\\me\\n.txt",
        "L/1.txt": lines("{0} {1} 2", IDS[:9]),
        "L/2.txt": lines("{0} {1} 7", IDS[9:]),
        "n.txt": LAYOUT,
    },
    "muxviz in one file": {
        "config.txt": "d/all.edges;d/l.txt;d/n.txt\n",
        "all.edges": lines("{0} 1 {1} 1 1", IDS[:9]) + lines("{0} 2 {1} 2 1", IDS[9:]),
        "l.txt": "layerID layerLabel\n1 work\n2 lunch\n",
        "n.txt": LAYOUT,
    },
}


@pytest.mark.parametrize("case", FOLDERS)
def test_a_folder_gives_its_network_and_so_does_an_archive_of_it(tmp_path, case):
    folder = folder_of(tmp_path / "x", FOLDERS[case])
    archives = [shutil.make_archive(tmp_path / x, x, tmp_path, "x") for x in ("zip", "gztar")]
    for path in (folder, *archives):
        net, _ = read(path)
        assert (len(net.nodes), edge_set(net)) == (8, expected(OFFICE))


def test_an_archive_of_one_file_is_that_file(tmp_path):
    path = save(tmp_path, zipped({"a/b/ties.csv": CSV, ".DS_Store": "x"}), "download")
    assert edge_set(read(path)[0]) == edge_set(read(path, format="csv")[0]) == expected(OFFICE)
    assert len(read_pairs(path)) == len(OFFICE)


def test_konects_folder_is_its_out_file(tmp_path):
    files = {"out.x": "% sym\n1 2\n", "meta.x": "code: XY\n", "README.x": "Hi", "ent.x.name": "a"}
    assert read(folder_of(tmp_path, files))[0].edges("1").tolist() == [["1", "2"]]


def test_edges_between_files_are_no_config(tmp_path):
    net, _ = read(save(tmp_path, "a.txt;b.txt;cites\nb.txt;c.txt;cites\n"))
    assert net.nodes == ("a.txt", "b.txt", "c.txt")


def test_a_config_reads_nothing_outside_its_folder(tmp_path):
    folder_of(tmp_path, {"out.edges": "1 2\n", "x/config.txt": "../out.edges;work\n"})
    with pytest.raises(
        lp.InputError, match=r"Line 1 names '\.\./out\.edges'. Put that file beside"
    ):
        lp.read_multiplex(tmp_path / "x")


def test_no_name_in_an_archive_reaches_the_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(folder := folder_of(tmp_path / "a/b", {"secret.csv": "p,q\n"}))
    with tarfile.open("x.tar", "w") as archive:
        entry = tarfile.TarInfo("../work.csv")
        entry.size = len(LAYERS["work.csv"])
        archive.addfile(entry, io.BytesIO(LAYERS["work.csv"].encode()))
        link = tarfile.TarInfo("lunch.csv")
        link.type, link.linkname = tarfile.SYMTYPE, str(folder / "secret.csv")
        archive.addfile(link)
    before = set(tmp_path.rglob("*"))
    assert edge_set(read("x.tar")[0]) == expected(ONLY_WORK)
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("files", "limit", "message"),
    [
        (LAYERS, ("MOST_MEMBERS", 1), "limit of 1 entries"),
        ({"x.csv": "a,b\n" * 9000}, ("MOST_BYTES", 30_000), "more than the limit"),
        ({"x.csv": "a,b\n" * 900_000}, ("EXPANSION_FREE_BYTES", 1000), "500 times"),
        ({"x.json": "[[1, 2]]"}, ("MOST_JSON_BYTES", 5), "MiB of JSON"),
        ({"a/" * 40 + "x.csv": CSV}, None, "limit of 30 folders"),
        ({"x.zip": zipped(LAYERS)}, None, "archive within an archive"),
        ({"x.csv": "a,b\nb,\n", "y.csv": "a,b\n"}, None, r"x\.zip: x\.csv: Line 2"),
        ({"part-0.csv": CSV, "part-1.csv": CSV + "a,,x\n"}, None, r"Line 16 of part-1\.csv"),
    ],
)
def test_an_archive_past_a_limit_or_with_a_fault_is_refused(
    tmp_path, monkeypatch, files, limit, message
):
    if limit:
        monkeypatch.setattr(_limits, *limit)
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(save(tmp_path, zipped(files), "x.zip"))


def test_the_dates_of_all_files_settle_the_order_of_day_and_month(tmp_path):
    files = {"x.csv": "from,to,date\na,b,01/02/2020\n", "y.csv": "from,to,date\nb,c,13/02/2020\n"}
    net, _ = read(folder_of(tmp_path, files | {"z.csv": "a,c\n"}), timed=True)
    assert net.events()["time"].dropna().dt.day.tolist() == [1, 13]
    save(tmp_path, "from,to,date\na,b,2/30/20\n", "z.csv")
    with pytest.raises(lp.InputError, match=r"Line 2 .* of 'z'"):
        lp.read_multiplex(tmp_path, timed=True)


def test_layers_may_link_different_kinds_whose_ids_collide(tmp_path):
    files = {"rates.csv": "userId,movieId\n1,1\n2,1\n", "knows.csv": "user1,user2\n1,2\n"}
    net, _ = read(folder_of(tmp_path, files))
    assert net.node_types.to_dict() == {"movie:1": "movie", "user:1": "user", "user:2": "user"}
    save(tmp_path, "from,to\n1,2\n", "knows.csv")
    with pytest.raises(lp.InputError, match="'knows' does not say which it links"):
        lp.read_multiplex(tmp_path)
    assert read(tmp_path, two_mode=False)[0].nodes == ("1", "2")


@pytest.mark.parametrize("extension", ["xlsx", "xls"])
@pytest.mark.parametrize("header", [[["Von", "Nach"]], [["kuka", "kenen"]], []])
def test_each_sheet_of_edges_is_a_layer(tmp_path, extension, header):
    path = workbook(
        tmp_path / f"x.{extension}",
        about=[["Our survey"], ["Made in May"]],
        work=header + WORK,
        legend=[["work", "works with"], ["lunch", "eats with"]],
        lunch=header + LUNCH,
        people=[["name", "age"], ["Anu", 30], ["Bea", 41]],
    )
    net, said = read(path)
    assert (net.layers, edge_set(net)) == (("work", "lunch"), expected(OFFICE))
    assert "Not read as layers: about, legend, people" in said


def test_a_fault_in_one_sheet_is_not_passed_over(tmp_path):
    path = workbook(tmp_path / "x.xlsx", x=[["from", "to"], [1, 2]], y=[["from", "to"], [1]])
    with pytest.raises(lp.InputError, match=r"Sheet 'y': Row 2 .* no target"):
        lp.read_multiplex(path)


def test_an_old_workbook_has_numbers_and_dates(tmp_path):
    rows = [["from", "to", "date"], [7, "007", datetime.date(2020, 1, 2)]]
    events = read(workbook(tmp_path / "x.xls", ties=rows), timed=True)[0].events()
    assert events.astype(str).to_numpy().tolist() == [["7", "007", "1", "2020-01-02"]]
    assert edge_set(read(save(tmp_path, CSV.replace(",", "\t"), "y.xls"))[0]) == expected(OFFICE)


def test_long_ids_that_were_stored_as_numbers_are_named_as_rounded(tmp_path):
    ids = [[910482123456789123.0, 883011123456789123.0], [720554123456789123.0, 5]]
    with pytest.raises(lp.InputError, match="rounded to 15 digits"):
        lp.read_multiplex(workbook(tmp_path / "x.xlsx", ties=[["from", "to"], *ids]))
    pd.DataFrame(ids, columns=["from", "to"]).to_parquet(tmp_path / "x.parquet")
    assert "they were rounded" in read(tmp_path / "x.parquet")[1]
