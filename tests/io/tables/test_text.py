"""Text tables as people and programs save them."""

import bz2
import gzip
import lzma
import unicodedata

import pytest

import lpfeatures as lp

from ..helpers import CLEAN, ROWS, edge_set, expected, lines, read, save

HEAD = "source,target,layer\n"
BODY = lines("{0},{1},{2}")
CSV = HEAD + BODY

SAME_IN_SILENCE = {
    "clean": CSV,
    "utf-8 mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "utf-32": CSV.encode("utf-32"),
    "decomposed accents": unicodedata.normalize("NFD", CSV),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "semicolons": CSV.replace(",", ";"),
    "tabs": CSV.replace(",", "\t"),
    "pipes": CSV.replace(",", "|"),
    "sep line": "sep=:\n" + CSV.replace(",", ":"),
    "quotes": '"source","target","layer"\n' + lines('"{0}","{1}","{2}"'),
    "quotes with the delimiter": "source,target,layer,x\n" + lines('"{0}","{1}","{2}",","'),
    "single quotes": "'source','target','layer'\n" + lines("'{0}','{1}','{2}'"),
    "spaces around quotes": HEAD + lines(' "{0}" , "{1}" ,{2}'),
    "stray spaces": " source , target,layer \n" + lines("{0}\u00a0, {1} ,\t{2}"),
    "empty rows": "\n\n" + HEAD + ",,\n" + lines("{0},{1},{2}\n  ") + ",,\n",
    "trailing delimiter": HEAD + lines("{0},{1},{2},"),
    "comments": '# say "hi\n% more\n' + HEAD + "# Ada,Zoë,lunch\n" + BODY + "#end\n",
    "commented header": "# Edges\n# source,target,layer\n" + BODY,
    "header glued to its mark": "#" + CSV,
    "any case and order": "LAYER,Target,Source\n" + lines("{2},{1},{0}"),
    "from to type": "From,To,Type\n" + BODY,
    "src dst relation": "src,dst,relation\n" + BODY,
    "node1 node2": "Node 1,Node 2,edge_type\n" + BODY,
    "shared noun": "gene_A,gene_B,interaction\n" + BODY,
    "triples": "head,relation,tail\n" + lines("{0},{2},{1}"),
    "source as provenance": "from,to,layer,source\n" + lines("{0},{1},{2},survey"),
    "layer before type": "source,target,type,layer\n" + lines("{0},{1},t{i},{2}"),
    "extra columns": "id,source,note,target,layer\n" + lines('{i},{0},"a,\n# b",{1},{2}'),
    "pandas index": ",source,target,layer\n" + lines("{i},{0},{1},{2}"),
    "gephi": "Source,Target,Type,Kind,Id,Label,Weight\n" + lines("{0},{1},Undirected,{2},{i},,1.0"),
    "whitespace": "source  target\tlayer\n" + lines('  {0}   "{1}"\t{2} # seen'),
    "markdown": "| source | target | layer |\n|---|---|---|\n" + lines("| {0} | {1} | {2} |"),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
}

SAME_WITH_A_REMARK = {
    "cp1252": (CSV.encode("cp1252"), "cp1252, as in 'Zoë'"),
    "title": ("Links from Ada to Bo\nMay, 2020\n\n" + CSV, "header is in line 4"),
    "two files joined": (
        HEAD + lines("{0},{1},{2}", ROWS[:2]) + "\ufeff" + HEAD + lines("{0},{1},{2}", ROWS[2:]),
        "Repeats of the header",
    ),
    "R write.table": (
        '"from" "to" "layer"\n' + lines('"{i}" "{0}" "{1}" "{2}"'),
        "read as row names",
    ),
    "decimal commas": ("from;to;layer;weight\n" + lines("{0};{1};{2};0,5"), "Weights ignored: 5"),
    "ends with other names": ("person,friend,layer\n" + BODY, "'person' and 'friend'"),
    "no header, layer last": (BODY, "read as source,target,layer;"),
    "no header, layer first": (lines("{2},{0},{1}"), "read as layer,source,target;"),
    "no header, weights": (lines("{0}\t{1}\t{2}\t2.5"), "read as source,target,layer,weight;"),
    "pandas' numbered columns": ("0,1,2\n" + BODY, "read as source,target,layer;"),
    "no header, a title": ("Our office\n" + BODY, "skipped as a title"),
}

REFUSED = {
    "no target": (HEAD + "a,b,x\n\n# note\nc,,x\n", r"Line 5 \('c', '', 'x'\) has no target"),
    "no layer": (HEAD + "a,b,x\nc,d\n", "Line 3 .* has no layer"),
    "line after a two-line cell": (HEAD + '"a\nb",c,x\n,d,x\n', "Line 4 .* has no source"),
    "unquoted comma": (CSV + "Young, Cy,Bo,work\n", "Line 7 .* 4 cells where 3 .* quotes"),
    "unquoted decimal comma": ("from,to,weight\na,b,1\nb,c,0,5\n", "Line 3 .* decimal comma"),
    "open quote": (HEAD + 'a,b,x\n"c,d,x\ne,f,x\n', "Line 3 opens a quote"),
    "first row without an end": ("a,\nb,c\nc,d\n", "Line 1 .* has no target"),
    "two open quotes": (HEAD + '"a,b,x\n"c,d,x\n', "Line 2 opens a quote"),
    "unknown header": ("wer,wen,wo\n" + BODY, "Line 1 .* header or an edge.*--columns"),
    "unknown header above numbers": ("x,z,k\n1,2,1\n2,3,1\n", "no source and target.*--columns"),
    "weight or layer": ("".join(f"{i} {i + 1} {i % 2 + 1}\n" for i in range(30)), "--columns"),
    "a likely layer": ("from,to,airline\n" + BODY, "'airline' could be it.*\n.*layer=airline"),
    "two likely layers": ("from,to,type,relation\na,b,x,y\n", "'type' and 'relation' could each"),
    "one column": ("a:b\nb:c\n", "one column.*--delimiter"),
    "header alone": (HEAD, "no rows below"),
    "empty": ("", "It is empty"),
    "comments alone": ("# nothing\n", "no rows"),
    "damaged utf-8": (CSV.encode() + b"Zo\xeb,Bo,x\n", "Line 7 is not valid utf-8.*--encoding"),
    "cut gzip": (gzip.compress(CSV.encode())[:-9], "cut short"),
    "binary": (bytes(range(256)), "zero byte"),
    "old excel": (b"\xd0\xcf\x11\xe0" + bytes(50), "Save it as .xlsx"),
    "a web page": ("<!DOCTYPE html>\n<p>Not found</p>", "no table"),
}


@pytest.mark.parametrize("case", SAME_IN_SILENCE)
def test_an_ordinary_file_gives_the_clean_network(tmp_path, case):
    assert read(save(tmp_path, SAME_IN_SILENCE[case])) == (CLEAN, "")


@pytest.mark.parametrize("case", SAME_WITH_A_REMARK)
def test_what_is_assumed_is_said(tmp_path, case):
    content, remark = SAME_WITH_A_REMARK[case]
    net, said = read(save(tmp_path, content))
    assert net == CLEAN
    assert remark in said


@pytest.mark.parametrize("case", REFUSED)
def test_a_faulty_or_ambiguous_file_is_refused_with_its_cause(tmp_path, case):
    content, message = REFUSED[case]
    with pytest.raises(lp.InputError, match=f"edges.csv: .*{message}"):
        lp.read_multiplex(save(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("wer,wen,wo\n" + BODY, "wer,wen,wo"),
        ("Title\nwo,wer,wen\n" + lines("{2},{0},{1}"), ["WER", "wen", "wo"]),
        ("from,to,airline\n" + BODY, "layer=airline"),
        ("from,to,airline\n" + BODY, {"layer": 2}),
        ("from,to,airline\n" + BODY, "source,target,layer"),
        ("from,to,w\n" + BODY, "from,to,w"),
        ("layer,source,target\n" + lines("{2},{0},{1}"), "layer,source,target"),
        ("layer,source,target\n" + lines("{2},{0},{1}"), "source,target,layer"),
        ("type,from,to\n" + lines("{2},{0},{1}"), "type,from,to"),
        (lines("{2},{i},{0},{1},x"), "layer,_,source,target"),
        (lines("{2},{i},{0},{1}"), ["layer", None, "source", "target"]),
        (lines("{2},{i},{0},{1}"), {"source": 2, "target": 3, "layer": 0}),
        (lines("{2},{i},{0},{1}"), [2, 3, 0]),
    ],
)
def test_columns_settles_which_column_is_which(tmp_path, content, columns):
    assert read(save(tmp_path, content), columns=columns)[0] == CLEAN


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "source,target,layr"}, "Unknown column 'layr'. Did you mean 'layer'"),
        ({"columns": "source"}, "two to four names"),
        ({"columns": "source,source"}, "a column each"),
        ({"columns": {"lair": "layer"}}, "Did you mean 'layer'"),
        ({"columns": 3}, "list of names"),
        ({"format": "graphlm"}, "Did you mean 'graphml'"),
        ({"encoding": "klingon"}, "Unknown encoding"),
        ({"encoding": "ascii"}, "Line 4 is not valid ascii"),
        ({"delimiter": "bar"}, "must be a character"),
        ({"sheet": "edges"}, "--sheet .* means nothing"),
        ({"names": ["a", "b"]}, "True or False"),
    ],
)
def test_a_wrong_option_is_named(tmp_path, options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(save(tmp_path, CSV), **options)


def test_roles_given_over_an_unknown_header_draw_a_warning(tmp_path):
    _, said = read(save(tmp_path, "wer,wen,wo\n" + BODY), columns="source,target,layer")
    assert "line 1 ('wer', 'wen', 'wo'), was read as an edge" in said


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    save(tmp_path, CSV)
    with pytest.raises(lp.InputError, match=r"no file or folder .* Did you mean .*edges\.csv"):
        lp.read_multiplex(tmp_path / "edge.csv")


def test_delimiter_and_encoding_override_detection(tmp_path):
    path = save(tmp_path, CSV.replace(",", ":").encode("cp850"))
    assert read(path, delimiter=":", encoding="cp850") == (CLEAN, "")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["José", "Müller", "Søren", "Conceição"]),
        ("cp1250", ["Łukasz", "Michał Wałęsa", "Gdańsk", "Dvořák"]),
        ("cp1251", ["Москва", "Новосибирск", "Владимир", "Екатеринбург"]),
        ("cp932", ["とうきょう", "おおさか", "名古屋", "さっぽろ"]),
    ],
)
def test_windows_code_pages_are_told_apart(tmp_path, encoding, names):
    rows = [(u, v, "x") for u in names for v in names if u < v]
    net, said = read(save(tmp_path, (HEAD + lines("{0},{1},{2}", rows)).encode(encoding)))
    assert set(net.nodes) == set(names)
    assert "--encoding" in said


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n",
        "from,to\n1,2\n2,3\n",
        "1 2 {}\n2 3 {'weight': 0.5}\n1 3 {'weight': 0}\n",
        "# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "% sym\n1 2 0.5\n2\t3 1.5\n",
        "1 2 0,5\n2 3 1,5\n",
        "1,2,1\n2,3,1\n",
        "3\n1 2\n2 3\n",
        "this,that\n1,2\n2,3\n",
        "Source,Target,Type\n1,2,Undirected\n2,3,Undirected\n",
    ],
)
def test_a_table_without_layers_is_one_layer(tmp_path, content):
    net, _ = read(save(tmp_path, content))
    assert edge_set(net) == expected([("1", "2", "1"), ("2", "3", "1")])


def test_labels_that_look_like_a_header_stay_edges(tmp_path):
    rows = [("node1", "node2", "a"), ("node2", "node3", "a"), ("node1", "node3", "b")]
    assert edge_set(read(save(tmp_path, lines("{0},{1},{2}", rows)))[0]) == expected(rows)


def test_labels_are_text(tmp_path):
    net, said = read(save(tmp_path, "from,to\nNA,null\n007,7\n7,99999999999999999999\n"))
    assert (set(net.nodes), said) == ({"NA", "null", "007", "7", "9" * 20}, "")


@pytest.mark.parametrize("twin", ["ADA L", "Ada\u00a0L", "Ada L."])
def test_labels_that_nearly_match_stay_apart_with_a_warning(tmp_path, twin):
    net, said = read(save(tmp_path, f"from,to\nAda L,Bo\n{twin},Bo\n"))
    assert len(net.nodes) == 3
    assert "differ only in case" in said


def test_hashtags_are_labels_and_commented_rows_are_not(tmp_path):
    net, said = read(save(tmp_path, HEAD + "#nlp,#ml,topic\n# a,b,c\nada,#ml,uses\n"))
    assert set(net.nodes) == {"#nlp", "#ml", "ada"}
    assert "read as rows, not comments" in said
    net, said = read(save(tmp_path, "1,2\n#2,3\n3,4\n#N/A,4\n"))
    assert set(net.nodes) == {"1", "2", "3", "4", "#N/A"}
    assert "line 2 ('#2', '3') were read as comments" in said
    assert "spreadsheet error #N/A" in said


def test_whatever_is_folded_or_dropped_is_counted_in_one_warning(tmp_path):
    rows = ["a;b;x;1", "a;b;x;", "b;a;x;2,5", "c;c;x;1", "d;a;y;0,0"]
    content = "from;to;layer;weight;Type\n" + "".join(f"{row};Directed\n" for row in rows)
    net, said = read(save(tmp_path, content))
    assert (net.nodes, net.layers) == (("a", "b", "c", "d"), ("x", "y"))
    assert edge_set(net) == expected([("a", "b", "x")])
    assert net.dropped == {
        "repeated_rows": 1,
        "reversed_rows": 1,
        "self_loops": 1,
        "zero_weight_rows": 1,
        "ignored_weights": 1,
        "directed_edges": 5,
    }
    assert "rows of weight 0 dropped: 1" in said


def test_a_quoted_line_end_survives_between_spaces(tmp_path):
    text = 'source target layer \n  "a\nb" "c d" x  \n"c d"\te x\t\n'
    net, _ = read(save(tmp_path, text))
    assert net.to_frame().to_numpy().tolist() == [["a\nb", "c d", "x"], ["c d", "e", "x"]]
