"""Columns get their roles from what they hold, in whatever words the header has."""

import itertools

import numpy as np
import pytest

import lpfeatures as lp

from ..helpers import (
    CASES,
    LUNCH,
    OFFICE,
    ONLY_WORK,
    PEOPLE,
    WORK,
    arcs,
    edge_set,
    expected,
    lines,
    numbered,
    question,
    read,
    save,
    tied,
    weights,
)

ORDERED = list(itertools.permutations(PEOPLE, 2))
UNORDERED = list(itertools.combinations(PEOPLE, 2))
EITHER = [(u, v) for u, v in UNORDERED if tied(u, v) or tied(u, v, LUNCH)]
IDS, WORK_IDS = numbered(OFFICE), numbered(ONLY_WORK)


def dyads(header, yes="1", no="0", pairs=ORDERED, layers=(WORK,), mark=","):
    rows = ([u, v, *(yes if tied(u, v, x) else no for x in layers)] for u, v in pairs)
    return header + "\n" + "".join(mark.join(row) + "\n" for row in rows)


def roster(header, gap="", layers=((WORK, 3),), mark=",", label=str):
    text = header + "\n"
    for person in PEOPLE:
        cells = [label(person)]
        for pairs, most in layers:
            named = [label(v) for u, v in pairs if u == person]
            cells += named + [gap] * (most - len(named))
        text += mark.join(cells) + "\n"
    return text


def office(header, pattern, rows=OFFICE):
    """In the pattern, {d} is a day, {y} a year and {t} a number of seconds."""
    more = [{"d": 13 + i, "y": 2001 + i % 5, "t": 1_600_000_000 + 977 * i} for i in range(99)]
    body = (pattern.format(*row, i=i, **more[i]) + "\n" for i, row in enumerate(rows))
    return header + "\n" * bool(header) + "".join(body)


def number(person):
    return str(PEOPLE.index(person) + 1)


READ = {
    "from and to are dates": (
        office("a,b,type,from,to", "{0},{1},{2},2020-01-{d},2021-01-{d}"),
        OFFICE,
    ),
    "from and to are years": (office("who,whom,type,from,to", "{0},{1},{2},{y},2020"), OFFICE),
    "from and to are waves": (office("who,whom,type,from,to", "{0},{1},{2},1,3{i}"), OFFICE),
    "german spells": (
        office("Person;Partner;Beziehung;Beginn;Ende", "{0};{1};{2};{d}.01.2020;"),
        OFFICE,
    ),
    "finnish spells": (
        office("alkaa,loppuu,kuka,kenen", "{d}/1/2020,{d}/2/2020,{0},{1}", ONLY_WORK),
        ONLY_WORK,
    ),
    "spells among ids": (
        office("emp,colleague,kind,start_time,end_time", "{0},{1},{2},{t},{t}", IDS),
        IDS,
    ),
    "open spells": (
        office("member,mate,relation,date_from,date_to", "{0},{1},{2},Jan {y},present"),
        OFFICE,
    ),
    "ages": (office("who,whom,type,age_1,age_2", "{0},{1},{2},2{i},3{i}"), OFFICE),
    "coordinates": (
        office("pickup,dropoff,start_x,end_x", "{0},{1},1.{i}1,2.{i}1", ONLY_WORK),
        ONLY_WORK,
    ),
    "row ids": (office("nr,kuka,kenen", "{i},{0},{1}", WORK_IDS), WORK_IDS),
    "remarks": (
        office("id,kuka,miksi,kenen,type", "{i},{0},we met at the party {i},{1},{2}"),
        OFFICE,
    ),
    "a type that is a measure": (office("from,to,type", "{0},{1},0.{i}5", ONLY_WORK), ONLY_WORK),
    "a year is no layer": (office("from,to,year", "{0},{1},{y}", ONLY_WORK * 2), ONLY_WORK),
    "a banner over the header": (
        office("Who,,What\nkuka,kenen,n", "{0},{1},{i}.5", ONLY_WORK),
        ONLY_WORK,
    ),
    "a gap among ratings": (
        office("from,to,rating\nAnu,Bea,NA", "{0},{1},3", ONLY_WORK[1:]),
        ONLY_WORK,
    ),
    "an empty type": (office("from,to,type,id", "{0},{1},,{i}", ONLY_WORK), ONLY_WORK),
    "years beside named ends": (
        office("sender,receiver,type,from,to", "{0},{1},{2},{y},2020"),
        OFFICE,
    ),
    "scores beside named ends": (
        office("team1,team2,type,goals1,goals2", "{0},{1},{2},{i},2"),
        OFFICE,
    ),
    "a subject line": (
        office("Sender,Recipient,Subject,Type", "{0},{1},on the matter of {i},{2}"),
        OFFICE,
    ),
    "another source and target": (
        office("from,to,source,target,type", "{0},{1},web,all,{2}"),
        OFFICE,
    ),
    "gephi in finnish": (
        office("Source,Target,Type,Id,Label", "{0},{1},Suuntaamaton,{i},", ONLY_WORK),
        ONLY_WORK,
    ),
    "spanish": (office("Origen;Destino;Relación", "{0};{1};{2}"), OFFICE),
    "russian": (office("Источник,Цель,Тип", "{0},{1},{2}"), OFFICE),
    "chinese": (office("起点,终点,关系", "{0},{1},{2}"), OFFICE),
    "two nouns": (office("person,friend", "{0},{1}", ONLY_WORK), ONLY_WORK),
    "two names for the layer": (office("from,to,type,relation", "{0},{1},{2},{2}"), OFFICE),
    "two names for the ends": (office("from,to,src,dst,type", "{0},{1},{0},{1},{2}"), OFFICE),
    "no header, dates": (office("", "2020-01-{d},{0},{1},{2}"), OFFICE),
    "no header, seconds": (office("", "{0} {1} {t}", WORK_IDS), WORK_IDS),
    "no header, row ids": (office("", "{i},{0},{1},{2}"), OFFICE),
    "R's names": (office('"","V1","V2","V3"', '"1{i}","{0}","{1}","{2}"'), OFFICE),
    "Polars' names": (office("column_0,column_1,column_2", "{0},{1},{2}"), OFFICE),
    "pandas' names over ids": (office(",0,1", "{i},{0},{1}", WORK_IDS), WORK_IDS),
    "pandas' index, twice": (office("Unnamed: 0,0,1,2", "{i},{0},{1},{2}"), OFFICE),
    "networkx, semicolons": (office("", "{0};{1};{{'layer': '{2}'}}"), OFFICE),
    "networkx, tabs": (office("", "{0}\t{1}\t{{'w': 2, 'layer': '{2}'}}"), OFFICE),
    "networkx, resaved": (office("Our ties", "{0},{1},\"{{'w': 2, 'layer': '{2}'}}\""), OFFICE),
    **{
        f"gephi's {word}": (
            office("Source,Target,Type,Id,Weight", f"{{0}},{{1}},{word},{{i}},1", ONLY_WORK),
            ONLY_WORK,
        )
        for word in ("Ungerichtet", "No\xa0dirigida", "Não direcionado", "Dirigé", "无向的", "有向")
    },
    "dyads, yes and no": (dyads("i,j,friends", "Yes", "No"), ONLY_WORK),
    "dyads, german": (dyads("Wer;Wen;Rat", "ja", "nein", mark=";"), ONLY_WORK),
    "dyads, each pair once": (dyads("ego,alter,knows", "TRUE", "FALSE", UNORDERED), ONLY_WORK),
    "dyads, marks": (dyads("ego,alter,knows", "x", ""), ONLY_WORK),
    "dyads, counts": (dyads("ego,alter,emails", "17"), ONLY_WORK),
    "dyads, no header": (dyads("", mark=" "), ONLY_WORK),
    "dyads, by layer": (
        dyads("from,to,tie,type", "1,work", "0,work")
        + dyads("", "1,lunch", "0,lunch", layers=[LUNCH]),
        OFFICE,
    ),
    "wide, all pairs": (dyads("from,to,work,lunch", layers=(WORK, LUNCH)), OFFICE),
    "wide, counts": (dyads("from,to,work,lunch", "12", "0", EITHER, (WORK, LUNCH)), OFFICE),
    "wide, marks": (dyads("kuka,kenen,work,lunch", "x", "", EITHER, (WORK, LUNCH)), OFFICE),
    "wide, french": (dyads("de;à;work;lunch", "oui", "non", EITHER, (WORK, LUNCH), ";"), OFFICE),
    "roster, french": (roster("Nom;Ami 1;Ami 2;Ami 3", mark=";"), ONLY_WORK),
    "roster, finnish": (roster("vastaaja,kaveri_1,kaveri_2", "NA", [(WORK, 2)]), ONLY_WORK),
    "roster, in words": (roster("Your name,Best friend,Second friend,Third friend"), ONLY_WORK),
    "roster, ids": (roster("id,nom1,nom2,nom3", "0", label=number), WORK_IDS),
    "roster, ego and alters": (roster("ego,alter1,alter2,alter3"), ONLY_WORK),
    "roster, two questions": (
        roster("name,work1,work2,lunch1,lunch2", layers=[(WORK, 2), (LUNCH, 2)]),
        OFFICE,
    ),
    "roster, with facts": (
        "Timestamp,Name,Age,Q1,Q2,Q3\n"
        + "".join(
            f"1/{13 + i}/2020 9:00,{row.replace(',', f',1{i},', 1)}\n"
            for i, row in enumerate(roster("").split())
        ),
        ONLY_WORK,
    ),
    "roster, in one cell": (
        "name,friends\n"
        + "".join(f"{x},{'; '.join(v for u, v in WORK if u == x)}\n" for x in PEOPLE),
        ONLY_WORK,
    ),
}


@pytest.mark.parametrize("case", READ)
def test_a_table_gives_its_network(tmp_path, case):
    content, rows = READ[case]
    net, _ = read(save(tmp_path, content))
    assert (len(net.nodes), edge_set(net), net.node_types) == (8, expected(rows), None)


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (office("", "{0} {1} {i}1", ONLY_WORK), ONLY_WORK),
        (office("", "{0},{1},2", WORK_IDS * 2), WORK_IDS),
        (office("", "{0} {1} 3 {t}", WORK_IDS), WORK_IDS),
        (office("", "{0} {1} {2}"), OFFICE),
        (office("", "{2} {0} {1}"), OFFICE),
        (
            office("", "{i} {0} {1}", WORK_IDS[:3]),
            [(u, v, str(i)) for i, (u, v, _) in enumerate(WORK_IDS[:3])],
        ),
    ],
)
def test_an_edges_file_has_its_layer_first_only_if_it_looks_so(tmp_path, content, rows):
    assert edge_set(read(save(tmp_path, content, "x.edges"))[0]) == expected(rows)


def test_many_layers_among_few_nodes_are_still_layers(tmp_path):
    rng = np.random.default_rng(0)
    rows = [tuple(map(str, row)) for row in rng.integers(1, [12, 12, 30], (900, 3))]
    assert edge_set(read(save(tmp_path, lines("{2} {0} {1}", rows), "x.edges"))[0]) == expected(
        rows
    )


COMPLETE = [(u, v, "1") for u, v in UNORDERED]
SPARSE = UNORDERED[:14]
# For each question: the file, and the network that each option it offers leads to, in order.
ADVICE = {
    "a likely layer": (
        office("from,to,air line", "{0},{1},{2}"),
        [OFFICE, [(u, v, "1") for u, v, _ in OFFICE]],
    ),
    "a column of 0 and 1": (
        dyads("from,to,seen", pairs=SPARSE),
        [
            [(u, v, str(int(tied(u, v)))) for u, v in SPARSE],
            [(u, v, "1") for u, v in SPARSE if tied(u, v)],
            [(u, v, "1") for u, v in SPARSE],
        ],
    ),
    "layers or facts": (
        dyads("from,to,work,lunch", pairs=SPARSE, layers=(WORK, LUNCH)),
        [[row for row in OFFICE if row[:2] in SPARSE], [(u, v, "1") for u, v in SPARSE]],
    ),
    "two likely layers": (
        office("from,to,type,kind", "{0},{1},{2},{0}"),
        [OFFICE, [(u, v, u) for u, v, _ in OFFICE]],
    ),
    "two likely weights": (
        office("from,to,w,strength", "{0},{1},1,{i}1", ONLY_WORK),
        [ONLY_WORK] * 2,
    ),
    "remarks": (
        office("from,to,type", "{0},{1},met at talk {i}", ONLY_WORK),
        [ONLY_WORK, [(u, v, f"met at talk {i}") for i, (u, v) in enumerate(WORK)]],
    ),
    "two likely pairs": (
        office("from,to,src,dst,type", "{0},{1},{0},Anu,{2}"),
        [OFFICE, [(u, "Anu", x) for u, _, x in OFFICE]],
    ),
    "labels that are all 0": (office("from,to,label", "{0},{1},0", ONLY_WORK * 2), [ONLY_WORK]),
    "a complete graph": (lines("{0} {1}", COMPLETE), [COMPLETE]),
    "a full matrix": (
        "\n".join(",".join(row) for row in [["", *PEOPLE], *([x] + ["2"] * 8 for x in PEOPLE)]),
        [COMPLETE],
    ),
    "rounded ids": ("from;to\n1,2E+17;a\n", [[("1,2E+17", "a", "1")]]),
    "a table of nodes": (
        "user,female\n1,0\n2,0\n3,1\n4,0\n5,1\n",
        [list(zip("12345", "00101", "11111", strict=True))],
    ),
}


@pytest.mark.parametrize("case", ADVICE)
def test_each_option_that_a_question_offers_gives_its_network(tmp_path, case):
    content, networks = ADVICE[case]
    options = question(path := save(tmp_path, content)).readings
    assert [edge_set(read(path, **x)[0]) for x in options] == list(map(expected, networks))


def test_rows_of_neighbours_are_told_their_format(tmp_path):
    path = save(tmp_path, (CASES / "office.adjlist").read_bytes(), "office.txt")
    with pytest.raises(lp.InputError, match="--format adjlist"):
        lp.read_multiplex(path)
    assert edge_set(read(path, format="adjlist")[0]) == expected(ONLY_WORK)


def test_a_roster_can_be_named_column_by_column(tmp_path):
    path = save(tmp_path, "who,x,y\na,p,q\nb,q,\nc,,\n")
    net, _ = read(path, columns="source=who,targets=x+y", directed=True)
    assert (arcs(net), "c" in net.nodes) == (
        {("a", "p", "x"), ("a", "q", "y"), ("b", "q", "x")},
        True,
    )


RATINGS = "1,1\n1,3\n2,1\n2,2\n2,5\n3,3\n3,4\n4,1\n4,4\n4,5\n"


@pytest.mark.parametrize(
    ("header", "kinds"),
    [
        ("user_id,item_id", ("user", "item")),
        ("CustomerID,ProductID", ("customer", "product")),
        ("author,paper", ("author", "paper")),
        ("KundenNr,ArtikelNr", ("kunden", "artikel")),
        ("id_usuario,id_pelicula", ("usuario", "pelicula")),
        ("userid,podcastid", ("user", "podcastid")),
        ("user1,user2", None),
        ("sender,receiver", None),
        ("user_id,friend_id", None),
        ("employee,manager", None),
        ("paper,cited_paper", None),
        ("gene,protein", None),
    ],
)
def test_a_header_tells_one_kind_of_node_from_two(tmp_path, header, kinds):
    net, _ = read(save(tmp_path, f"{header}\n{RATINGS}"))
    assert len(net.nodes) == (9 if kinds else 5)
    assert kinds is None or net.edges("1")[0].tolist() == [f"{kind}:1" for kind in kinds]


def test_unknown_words_over_ids_that_match_by_chance_are_asked_about(tmp_path):
    path = save(tmp_path, "lukija,kirja\n" + RATINGS)
    with pytest.raises(lp.InputError, match=r"--two-mode .* --no-two-mode"):
        lp.read_multiplex(path)
    assert read(path, two_mode=True)[0].nodes[::8] == ("lukija:1", "kirja:5")
    assert len(read(path, two_mode=False)[0].nodes) == 5


def test_two_mode_dyads_keep_a_node_without_ties_in_its_kind(tmp_path):
    rows = [f"{u},{v},{int(u == v < 3)}\n" for u in (1, 2, 3) for v in (1, 2, 3, 4)]
    net, _ = read(save(tmp_path, "user,item,bought\n" + "".join(rows)))
    assert (len(net.edges("1")), net.node_types["item:4"]) == (2, "item")


def test_weights_add_up_in_any_spelling(tmp_path):
    path = save(tmp_path, "from;to;Betrag\na;b;1.234,5\nb;a;0,5\nb;c;\nc;d;€ -3\n")
    assert "--weighted (weighted=True) makes 'Betrag' the weight" in read(path)[1]
    assert weights(read(path, weighted=True)[0]) == {
        ("a", "b"): 1235,
        ("b", "c"): 1,
        ("c", "d"): -3,
    }


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("from,to,weight\na,b,1\n\nb,c,high\n", {"weighted": True}, "Line 4 .* weight 'high'"),
        (dyads("from,to,tie").replace("Cem,1", "Cem,#REF!", 1), {}, "Line 3 .* among numbers"),
        ("from,to,weight\na,b,inf\n", {"weighted": True}, "Line 2 .* no finite number"),
        ("from;to;weight\na;b;1,234\n", {"weighted": True}, "decimals or thousands"),
        ("from,to,p,q\na,b,1.5,2.5\n", {"weighted": True}, "(?s)weight=p`.*weight=q`"),
        ("from,to,date\na,b,2020-01-01\n\nb,c,soon\n", {"timed": True}, "Line 4 .* 'soon'"),
        ("from,to,date\na,b,2020-01-01\nb,c,\n", {"timed": True}, "Line 3 .* has no time"),
        ("from,to,date\na,b,01/02/2020\n", {"timed": True}, "--day-first"),
        ("from,to,step\na,b,1.5\n", {"timed": True}, "--columns time=step"),
        ("from,to\na,b\n", {"timed": True}, "No row has a time"),
        ("from,to\na,b\n", {"directed": ["wrk"]}, "Unknown layer 'wrk'"),
    ],
)
def test_what_was_asked_for_and_cannot_be_had_is_named(tmp_path, content, options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(save(tmp_path, content), **options)


@pytest.mark.parametrize(
    ("content", "options", "time"),
    [
        ("from,to,date\na,b,01/02/2020\n", {"day_first": True}, "2020-02-01 00:00:00"),
        ("from,to,Ende,Beginn\na,b,14.03.2021,13.03.2021\n", {}, "2021-03-13 00:00:00"),
        ("date,time,from,to\n2020-05-06,14:30,a,b\n", {}, "2020-05-06 14:30:00"),
        ("from,to,step\na,b,1.5\n", {"columns": "time=step"}, "1.5"),
        ("from,to,when\na,b,7\n", {"columns": "from,to"}, "7"),
        ("a b 7\nb c 9\n", {}, "7"),
        ("7 a b\n9 b c\n", {"columns": "time,source,target"}, "7"),
    ],
)
def test_the_time_is_found(tmp_path, content, options, time):
    net, _ = read(save(tmp_path, content), timed=True, **options)
    assert str(net.events()["time"].iloc[0]) == time


def test_a_column_named_time_is_the_layer_where_it_is_named_third(tmp_path):
    path = save(tmp_path, "source,target,time\na,b,1\nb,c,2\n")
    assert read(path, columns="source,target,time")[0].layers == ("1", "2")


def test_an_undirected_row_among_directed_ones_runs_both_ways(tmp_path):
    content = "from,to,layer,Type\na,b,x,Directed\nb,c,x,Undirected\na,c,y,Undirected\n"
    net, said = read(save(tmp_path, content), directed=True)
    assert (net.directed, said) == (("x",), "")
    assert arcs(net) == {("a", "b", "x"), ("b", "c", "x"), ("c", "b", "x"), ("a", "c", "y")}


def test_text_that_was_encoded_twice_is_mended_unless_the_encoding_is_given(tmp_path):
    twice = [word.encode().decode("cp1252") for word in ("Maté", "Zoë", "Київ", "Città")]
    path = save(tmp_path, "from,to,layer\nZoë,{2},{0}\n{1},{3},Maté\n".format(*twice))
    net, said = read(path)
    assert (net.nodes, net.layers) == (("Città", "Zoë", "Київ"), ("Maté",))
    assert "encoded twice" in said
    assert read(path, encoding="utf-8")[0].layers == (twice[0], "Maté")
