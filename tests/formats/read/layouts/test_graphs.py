import json
import re
import sys
from functools import partial
from itertools import permutations
from math import inf
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networkx.readwrite.p2g import write_p2g
from scipy.sparse import csr_array

import ppicod

PATH = ppicod.Problem([[1, inf, "no"], ["no", 1, inf], ["no", "no", 1]], receivers="123", messages="123")
BOTH_WAYS = ppicod.Problem([[1, inf, "no"], [inf, 1, inf], ["no", inf, 1]], receivers="123", messages="123")
ARCS = np.array([[0, 1, 0], [0, 0, 1], [0, 0, 0]])


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n",
        "source,target\n1,2\n2,3\n",
        "# a comment\n1 2 {}\n2 3 {'weight': 4}\n3 3 {}\n",
        ",from,to,weight\n0,1,2,0.5\n1,2,3,7\n",
        '"V1" "V2"\n"1" 1 2\n"2" 2 3\n',
        "Left;Right\n1;2\n2;3\n1;2\n",
    ],
)
def test_edge_lists(content, file):
    assert ppicod.read(file(content), layout="arcs") == PATH
    assert ppicod.read(file(content), layout="edges") == BOTH_WAYS


def test_a_vertex_may_stand_alone(file):
    assert ppicod.read(file("a,b\nc\n"), layout="edges").messages == ("a", "b", "c")


@pytest.mark.parametrize(
    "content",
    [
        "0 1 0\n0 0 1\n0 0 0\n",
        "1,1,0\n0,1,1\n0,0,1\n",
        ",1,2,3\n3,0,0,0\n1,0,1,0\n2,0,0,1\n",
        "[[0,1,0],[0,0,1],[0,0,0]]",
    ],
)
def test_adjacency_matrices(content, file):
    options = {"header": True, "names": True} if content[0] == "," else {}
    assert ppicod.read(file(content), layout="adjacency", **options) == PATH


def test_graphs_from_python(tmp_path):
    assert ppicod.read(nx.DiGraph([(1, 2), (2, 3)])) == PATH
    assert ppicod.read(nx.MultiGraph([(1, 2), (2, 3), (1, 2)])) == BOTH_WAYS
    assert ppicod.read(pd.DataFrame({"a": [1, 2], "b": [2, 3]}), layout="arcs") == PATH
    np.save(tmp_path / "arcs.npy", ARCS.T)
    assert ppicod.read(tmp_path / "arcs.npy", layout="adjacency", transpose=True) == PATH
    assert np.array_equal(ppicod.read(csr_array(ARCS), layout="adjacency").ranks, PATH.ranks, equal_nan=True)
    assert ppicod.minrank(ppicod.read(nx.petersen_graph())) == 5


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("0,1,0\n0,0,1\n", "adjacency", "square"),
        ("0,2\n1,0\n0,0\n", "adjacency", "only 0 and 1|ids"),
        ("1 2 3\n2 3\n", "edges", "adjacency list"),
    ],
)
def test_refusals(content, layout, message, file):
    with pytest.raises(ppicod.InputError, match=message):
        ppicod.read(file(content), layout=layout)


@pytest.mark.parametrize("content", ["My graph\n\nsource,target\na,b\nc\n", "target,source\nb,a\nc\n", "c\na b\nc\n"])
def test_titles_headings_and_lone_vertices(content, file):
    problem = ppicod.read(file(content), layout="arcs")
    assert sorted(problem.receivers) == ["a", "b", "c"]
    assert [(problem.receivers[u], problem.messages[v]) for u, v in np.argwhere(problem.known)] == [("a", "b")]


@pytest.mark.parametrize(
    "content",
    [
        "1->2\n2->3\n",
        "1 → 2 → 3",
        "Title of it\n2 <- 1; 3 <- 2\n",
        "1 -> 2, 2 -> 3",
        "1 2;\n2 3;\n",
        "[(1, 2), (2, 3)]",
        "E = {(1,2), (2,3)}",
        "[(1, 2, {'w': 1, 'k': 'a'}), (2, 3, {})]",
        "1: 2\n2: 3\n3:\n",
        "{1: [2], 2: [3], 3: []}",
        "{\n '1': ['2'],\n '2': ['3'],\n}\n",
        "{\n # first\n '1': [('2', 0.5)],  # the root's\n '2': [('3', 7)],\n}\n",
        "1,2,{'a': 1, 'b': 2}\n2,3,{}\n",
        "1 2 0.5\n2 3 1.5\n",
        "1.0e+00,2.0\n２,3\n",
        "3 3 2\n1 2\n2 3\n",
        "3\n2\n1 2\n2 3\n",
        ",a,b\n0,1,2\n1,2,3\n",
    ],
)
def test_notations(content, file):
    problem = ppicod.read(file(content), layout="arcs")
    assert (set(problem.messages), arcs_of(problem)) == (set("123"), {("1", "2"), ("2", "3")})


@pytest.mark.parametrize("content", ["1 -- 2\n2 -- 3\n", "1-2\n2-3\n", "1 <-> 2 <-> 3", "{1, 2}, {2, 3}"])
def test_undirected_notations(content, file):
    assert ppicod.read(file(content), layout="edges") == BOTH_WAYS


@pytest.mark.parametrize(
    "names", [("Alien: Covenant", "Up (2009)", "Heat"), ("a-1", "a-2", "b:1"), ("10:30", "11:00", "9:15")]
)
def test_names_with_punctuation_stay_whole(names, file):
    assert ppicod.read(file("{0},{1}\n{1},{2}\n{2},{0}\n".format(*names)), layout="arcs").messages == names


def test_a_first_line_in_doubt(file):
    assert ppicod.read(file("6 3\n0 1\n1 2\n0 2\n"), layout="edges").messages == tuple("012345")
    with pytest.raises(ppicod.InputError, match="could count"):
        ppicod.read(path := file("3 2\n1 2\n1 3\n"), layout="edges")
    assert [ppicod.read(path, layout="edges", header=header).known.sum() for header in (True, False)] == [4, 6]
    with pytest.raises(ppicod.InputError, match="could be headings"):
        ppicod.read(path := file("Left,Right\nAnn,Bob\nBob,Cy\n"), layout="edges")
    assert [len(ppicod.read(path, layout="edges", header=header).messages) for header in (True, False)] == [3, 5]


@pytest.mark.parametrize(
    "content",
    ["(1 2\n2 3\n", "1 = 2\n", "1,2\n2,3\n3,NaN\n", ",2\n2,3\n3,1\n", "1 -> 2\n2 -> 3\n3 4\n", "0 1 0\n0 0 1\n1 0 0\n"],
)
def test_what_is_not_understood_is_no_graph(content, file):
    with pytest.raises(ppicod.InputError):
        ppicod.read(file(content), layout="arcs")


def test_several_vertices_in_one_cell(file):
    assert arcs_of(ppicod.read(file("A -> {B C}\nB -> C"), layout="arcs")) == {("A", "B"), ("A", "C"), ("B", "C")}
    for content, cell in (('1,"2,3"\n2,3\n', "2,3"), ("1 | 2 3\n2 | 3\n", "2 3")):
        assert ("1", cell) in arcs_of(ppicod.read(file(content), layout="arcs", names=True))
        with pytest.raises(ppicod.InputError, match="could list neighbours"):
            ppicod.read(file(content), layout="arcs")


def test_a_weight_after_an_arrow_is_no_part_of_a_name(file):
    with pytest.raises(ppicod.InputError, match="a name 'b : 3'"):
        ppicod.read(file("a -> b : 3\nb -> c : 4\n"), layout="arcs")


def test_arrows_are_no_table(file):
    with pytest.raises(ppicod.InputError, match="layout='arcs'"):
        ppicod.read(file("1 -> 2\n2 -> 3\n"))


def arcs_of(problem):
    return {(problem.receivers[u], problem.messages[v]) for u, v in np.argwhere(problem.known)}


def as_json(convert):
    return lambda graph, path: Path(path).write_text(json.dumps(convert(graph)))


def as_p2g(graph, path):
    with open(path, "wb") as file:
        write_p2g(graph, file)


WRITERS = {
    "edge list": nx.write_edgelist,
    "edge list, bare": partial(nx.write_edgelist, data=False),
    "edge list, commas": partial(nx.write_edgelist, delimiter=","),
    "weighted edge list": nx.write_weighted_edgelist,
    "adjacency list": nx.write_adjlist,
    "multiline adjacency list": nx.write_multiline_adjlist,
    "GML": nx.write_gml,
    "GraphML": nx.write_graphml,
    "GEXF": nx.write_gexf,
    "Pajek": nx.write_pajek,
    "graph6": nx.write_graph6,
    "graph6, bare": partial(nx.write_graph6, header=False),
    "sparse6": nx.write_sparse6,
    "sparse6, bare": partial(nx.write_sparse6, header=False),
    "P2G": as_p2g,
    "network text": nx.write_network_text,
    "LaTeX": lambda graph, path: nx.write_latex(graph, path, pos=nx.circular_layout(graph)),
    "JSON, links": as_json(nx.node_link_data),
    "JSON, adjacency": as_json(nx.adjacency_data),
    "JSON, Cytoscape": as_json(nx.cytoscape_data),
    "DOT": lambda graph, path: Path(path).write_text("strict graph {\n0 -- 1;\n}\n"),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", WRITERS)
def test_each_writer_of_networkx_is_read_or_named(name, tmp_path):
    read = 0
    for seed in range(48):
        rng, directed = np.random.default_rng(seed), seed % 2 and "6" not in name
        graph = nx.gnm_random_graph(count := int(rng.integers(3, 12)), int(rng.integers(1, 2 * count)), seed, directed)
        if seed % 3 and "6" not in name:
            labels = rng.permutation(count).tolist() if seed % 3 == 1 else [f"n{k}" for k in range(count)]
            graph = nx.relabel_nodes(graph, dict(enumerate(labels)))
        for u, v in graph.edges if seed % 4 > 1 else ():
            graph[u][v].update(weight=int(rng.integers(1, 9)) if seed % 8 > 3 else rng.random(), kind="wifi, 5: GHz")
        WRITERS[name](graph, path := str(tmp_path / "graph.txt"))
        try:
            problem = ppicod.read(path, layout="arcs" if directed else "edges")
        except ppicod.InputError as error:
            assert name.split(",")[0] in str(error) or "could count" in str(error), seed
            continue
        vertices = {str(v) for v in graph if graph.degree(v) or "edge list" not in name}
        arcs = {(str(u), str(v)) for u, v in graph.to_directed().edges}
        assert (set(problem.messages), arcs_of(problem)) == (vertices, arcs), seed
        read += 1
    assert read >= 40 or not re.match("edge|adjacency|weighted|GML|GraphML|GEXF|Pajek|graph6|sparse6", name)


@pytest.mark.parametrize("write", [nx.write_edgelist, partial(nx.write_edgelist, data=False), nx.write_adjlist])
def test_vertices_that_are_tuples(write, tmp_path):
    write(graph := nx.grid_2d_graph(2, 3), tmp_path / "lattice")
    assert arcs_of(ppicod.read(tmp_path / "lattice", layout="edges")) == arcs_of(ppicod.read(graph))


def test_without_networkx_the_format_is_named(file, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ppicod.InputError, match="GML needs NetworkX"):
        ppicod.read(file("graph [\n]\n"))


@pytest.mark.parametrize(
    "names", [("1-1", "1-2", "2-1"), ("Ann", "Nan", "Null"), ("1_1", "1_2", "1e3"), ("a b", "c d", "e")]
)
@pytest.mark.parametrize(
    "pattern",
    [
        "{0},{1}\n{1},{2}\n{2},{0}\n",
        "{0} -> {1} -> {2} -> {0}",
        "{{{0!r}: [{1!r}], {1!r}: {{{2!r}}}, {2!r}: {{{0!r}: {{}}}}}}",
        "edges = [\n  ({0!r}, {1!r}),\n  ({1!r}, {2!r}, 0.5),\n  ({2!r}, {0!r}),\n]\n",
        '[["{0}", "{1}"], ["{1}", "{2}"], ["{2}", "{0}"]]',
        '{{"{0}": ["{1}"], "{1}": ["{2}"], "{2}": ["{0}"]}}',
        "[{0!r}, {1!r}]\n[{1!r}, {2!r}]\n[{2!r}, {0!r}]\n",
    ],
)
def test_a_name_stays_text(names, pattern, file):
    problem = ppicod.read(file(pattern.format(*names)), layout="arcs")
    assert arcs_of(problem) == set(zip(names, [*names[1:], names[0]], strict=True))


def test_dashes_that_could_be_edges_or_names(file):
    with pytest.raises(ppicod.InputError, match="a name or an edge"):
        ppicod.read(path := file("1-2,2-3\n3-4,4-1\n"), layout="edges")
    assert ppicod.read(path, layout="edges", names=False).messages == tuple("1234")
    assert ppicod.read(path, layout="edges", names=True).messages == ("1-2", "2-3", "3-4", "4-1")


def test_a_word_for_no_neighbour_is_a_vertex_if_it_has_a_line(file):
    assert arcs_of(ppicod.read(file("a: b\nb: None\n"), layout="arcs")) == {("a", "b")}
    assert arcs_of(ppicod.read(file("a: None\nNone: a\n"), layout="arcs")) == {("a", "None"), ("None", "a")}


@pytest.mark.parametrize(
    "content",
    [
        "3 2\n2\n1 3\n2\n",
        "% a path\n3 2 1\n2 7\n1 7 3 9\n2 9\n",
        "3 2 011 2\n5 5 2 7\n4 4 1 7 3 9\n6 6 2 9\n",
        "p td 3 2\n1 2\nc the last\n2 3\n",
        '*Vertices 3\n% labels\n1 "x"\n2 "x"\n3 "y"\n*Arcs\n*Edges\n1 2\n\n2 3\n',
    ],
)
def test_numbered_formats(content, file):
    assert ppicod.read(file(content), layout="edges") == BOTH_WAYS


def test_metis_may_have_a_vertex_with_no_edge(file):
    assert arcs_of(ppicod.read(file("3 1\n3\n\n1\n", "lone.graph"))) == {("1", "3"), ("3", "1")}


def test_leda(file):
    path = file("LEDA.GRAPH\nstring\nint\n-1\n3\n|{a}|\n|{b}|\n|{c}|\n2\n1 2 0 |{4}|\n2 3 0 |{3}|\n")
    assert ppicod.read(path) == ppicod.read(nx.DiGraph(["ab", "bc"]))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(0, 0) -> (0, 1)\n(0, 1) -> (1, 1)", ("(0, 0)", "(0, 1)", "(1, 1)")),
        ('"New York" -> "Paris, TX"\n"Paris, TX" -> Rome', ("New York", "Paris, TX", "Rome")),
        ('"Lee, Ann": Bob\nBob: "Wu, Cy"', ("Lee, Ann", "Bob", "Wu, Cy")),
        ("(500) Days -> Ocean's 11\nOcean's 11 -> Up", ("(500) Days", "Ocean's 11", "Up")),
        ('12" single -> 7" single, 7" single -> LP', ('12" single', '7" single', "LP")),
        ("🙂 -> 🍕\n🍕 -> Up", ("🙂", "🍕", "Up")),
        ("(a -> b, b -> c)", ("a", "b", "c")),
        ("OutEdgeView([(0, 1), (1, 2)])", ("0", "1", "2")),
    ],
)
def test_quotes_and_brackets_keep_a_vertex_whole(text, names, file):
    problem = ppicod.read(file(text), layout="arcs")
    assert problem.messages == names
    assert np.argwhere(problem.known).tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("TGF", "1 Ann\n2 Bob\n3 Cy\n#\n1 2\n2 3\n"),
        ("GDF", "nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n"),
        ("UCINET's DL", "dl n=3\nformat=edgelist1\ndata:\n1 2\n2 3\n"),
    ],
)
def test_a_format_with_a_section_of_vertices_does_not_pass_for_edges(name, text, file):
    with pytest.raises(ppicod.InputError, match=f"This is {name}, which is not read"):
        ppicod.read(file(text), layout="edges")


def test_pajek_need_not_list_its_vertices(file):
    problem = ppicod.read(file("*Vertices 3\n*Arcs\n1 2\n"))
    assert problem.messages == ("1", "2", "3")
    assert np.argwhere(problem.known).tolist() == [[0, 1]]


@pytest.mark.parametrize("text", ["a -> a'\na' -> a''", "a: a'\na': a''", "a,a'\na',a''"])
def test_a_prime_makes_another_vertex(text, file):
    assert arcs_of(ppicod.read(file(text), layout="arcs")) == {("a", "a'"), ("a'", "a''")}


@pytest.mark.parametrize("text", ["'a -> b', 'b -> c'", "'a' -> 'b'\n'b' -> 'c'", "'a: b'\n'b: c'", "a: 'b'\nb: ['c']"])
def test_a_closing_quote_is_no_prime(text, file):
    assert arcs_of(ppicod.read(file(text), layout="arcs")) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize("headings", list(permutations(["Id", "Source", "Target", "Weight"])))
def test_the_ends_of_edges_are_found_by_their_headings(headings, file, caplog):
    frame = pd.DataFrame({"Id": [7, 8], "Source": [1, 2], "Target": [2, 3], "Weight": [0.5, 2]})[list(headings)]
    caplog.set_level("INFO", "ppicod")
    for source in (frame, file(frame.to_csv(index=False)), file(frame.to_csv())):
        caplog.clear()
        assert ppicod.read(source, layout="arcs") == PATH
        assert sorted(caplog.messages) == ["The column 'Id' was ignored.", "The column 'Weight' was ignored."]


@pytest.mark.parametrize("names", ["x u v w", "node0 node1 node2 node3", "go from here to"])
def test_neighbours_that_are_named_like_headings(names, file):
    first, *others = names.split()
    problem = ppicod.read(file(f"{names}\nlast {first}\n"), layout="arcs")
    assert problem.messages == (first, *others, "last")


@pytest.mark.parametrize(
    ("content", "count"), [("neck,head\nhead,tail\nfin,gill\n", 5), ("a b c d\nx y head tail\nz a\n", 9)]
)
def test_a_later_edge_is_no_header(content, count, file):
    assert len(ppicod.read(file(content), layout="arcs").messages) == count


LEDA = "LEDA.GRAPH\nstring\nint\n-1\n3\n|{a}|\n|{b}|\n|{%s}|\n%d\n1 2 0 |{}|\n2 3 0 |{}|\n"
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">%s</graph></graphml>'
GEXF = (
    '<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="directed"><nodes><node id="a"/>'
    '<node id="b"/></nodes><edges><edge source="a" target="%s"/></edges></graph></gexf>'
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LEDA % ("a", 2), "lists 3 vertices, and its labels and edges give 2"),
        (LEDA % ("c", 1), "promises 1 edges, and has 2"),
        (GRAPHML % '<node id="a"><graph><node id="b"/></graph></node>', "2 graphs"),
        (GRAPHML % '<node id="a"/><edge source="a" target="b"/>', "lists 1 vertices"),
        (GEXF % "c", "lists 2 vertices"),
        ("*Vertices 2\n1 a\n2 b\n*Arcs\n1 3\n", "lists 2 vertices"),
    ],
    ids=range(6),
)
def test_a_graph_must_have_the_counts_of_its_file(text, cause, file):
    with pytest.raises(ppicod.InputError, match=cause):
        ppicod.read(file(text))


def test_gexf_of_the_latest_version(file):
    assert ppicod.read(file(GEXF % "b")).known.tolist() == [[False, True], [False, False]]
