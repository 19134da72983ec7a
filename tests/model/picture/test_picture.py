"""Pictures, parsed as XML. Text is measured by Graphviz, in a real font."""

import errno
import itertools
import json
import math
import random
import re
from xml.etree import ElementTree

import pytest

from support.graphs import Graph, chain_graph, sample_graph, save_with_helios
from support.program import BINARY, ROOT, run

EXAMPLE = ROOT / "examples/lesmis.zxnet"
NAN, INF = math.nan, math.inf


def widths(texts):
    """In font sizes."""
    escaped = (t.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for t in texts)
    nodes = "".join(f'{i} [label="{text}"]' for i, text in enumerate(escaped))
    source = f'graph {{ node [fontname="DejaVu Sans", fontsize=300] {nodes} }}'
    objects = json.loads(run("dot", "-Tjson", input=source).stdout).get("objects", [])
    return [node["_ldraw_"][-1]["width"] / 300 for node in objects]


def points(path):
    numbers = [float(number) for number in re.findall(r"-?[\d.]+", path.get("d"))]
    return [complex(x, y) for x, y in zip(numbers[::2], numbers[1::2], strict=True)]


def along(path, part):
    level = points(path)
    while len(level) > 1:
        level = [a + (b - a) * part for a, b in itertools.pairwise(level)]
    return level[0]


def centre(circle):
    return complex(float(circle.get("cx")), float(circle.get("cy")))


class Picture:
    """Checks what must hold of every picture."""

    def __init__(self, data):
        self.data = data
        self.root = ElementTree.fromstring(data)
        self.circles = self.group("nodes", "circle")
        self.nodes = {circle[0].text: circle for circle in self.circles}
        self.edges = self.group("edges")
        self.arrows = self.group("arrows")
        self.labels = self.texts("labels")
        tags = {element.tag.split("}")[1] for element in self.root.iter()}
        assert tags <= {"svg", "g", "rect", "path", "circle", "title", "text"}
        for element in self.root.iter():
            assert not re.search(r"nan|inf|url", " ".join(element.attrib.values()))
        self.check_geometry()

    def group(self, name, tag="*"):
        return self.root.findall(f"{{*}}g[@id='{name}']/{{*}}{tag}")

    def texts(self, name):
        return [text.text for text in self.group(name, "text")]

    def at(self, name):
        return centre(self.nodes[name])

    def nearest(self, point):
        return min(self.nodes, key=lambda name: abs(self.at(name) - point))

    def text_boxes(self):
        texts = [text for name in ("labels", "legend", "note") for text in self.group(name, "text")]
        for text, width in zip(texts, widths(text.text for text in texts), strict=True):
            x, y, size = (float(text.get(name)) for name in ("x", "y", "font-size"))
            assert size >= 13
            x -= width * size * {None: 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
            yield complex(x, y - 0.9 * size), complex(x + width * size, y + 0.24 * size)

    def check_geometry(self):
        boxes = list(self.text_boxes())
        for (a, b), (c, d) in itertools.combinations(boxes, 2):
            assert b.real <= c.real or d.real <= a.real or b.imag <= c.imag or d.imag <= a.imag
        inside = [corner for box in boxes for corner in box]
        inside += [along(edge, i / 6) for edge in self.edges for i in range(7)]
        inside += [point for arrow in self.arrows for point in points(arrow)]
        for circle in self.circles:
            inside += [centre(circle) + float(circle.get("r")) * way for way in (1 + 1j, -1 - 1j)]
        x, y, width, height = map(float, self.root.get("viewBox").split())
        assert 0 < width < 3000 and 0 < height < 3000
        assert all(x <= p.real <= x + width and y <= p.imag <= y + height for p in inside)


@pytest.fixture
def draw(heliosfs, tmp_path):
    numbers = itertools.count()

    def draw(source, *options, **more):
        path = tmp_path / f"{next(numbers)}.svg"
        if isinstance(source, Graph):
            source = save_with_helios(source, path.with_suffix(".bxnet"))
        assert heliosfs("convert", *options, source, path, **more).stderr == ""
        return Picture(path.read_bytes())

    return draw


def graph_of(count, edges=(), directed=False):
    return Graph(directed, list(range(count)), dict(enumerate(edges)))


def test_the_example_is_the_picture_in_the_readme(draw):
    picture = draw(EXAMPLE)
    assert (len(picture.nodes), len(picture.edges), len(picture.arrows)) == (77, 254, 0)
    assert picture.labels == list(picture.nodes)
    assert max(picture.nodes, key=lambda name: float(picture.nodes[name].get("r"))) == "Valjean"
    for a, b in itertools.combinations(picture.circles, 2):
        assert abs(centre(a) - centre(b)) > float(a.get("r")) + float(b.get("r"))
    assert draw(EXAMPLE).data == picture.data
    assert Picture((ROOT / "docs/lesmis.svg").read_bytes()).labels == picture.labels


def test_arrows_point_at_targets_and_widths_follow_weights(draw):
    graph = sample_graph()
    del graph.attrs["nodes"]["position"]
    graph.add("edges", "weight", "f32", [0.5, 1.5, -2.0, 4.0, 8.0])
    picture = draw(graph)
    names = graph.column("nodes", "label")
    drawn = [
        (picture.nearest(points(edge)[0]), picture.nearest(points(arrow)[0]))
        for edge, arrow in zip(picture.edges, picture.arrows, strict=True)
    ]
    assert drawn == [(names[a], names[b]) for a, b in graph.edges.values()]
    strokes = [float(edge.get("stroke-width")) for edge in picture.edges]
    assert strokes == sorted(set(strokes))
    assert [i for i, edge in enumerate(picture.edges) if edge.get("stroke-dasharray")] == [2]


CORNERS = [(0.0, 0.0), (4.0, 0.0), (0.0, 2.0)]


@pytest.mark.parametrize(
    "columns",
    [
        [("_helios_visuals_position", "f32", [(*at, 7.0) for at in CORNERS], 3)],
        [("_helios_visuals_position", "f32", [(0.0,) * 3] * 3, 3), ("Position", "f64", CORNERS, 2)],
        [("pos", "string", ["0,0", "[4, 0]", "(0 2.0)"], 1)],
        [("x", "i32", [0, 4, 0], 1), ("y", "f32", [0.0, 0.0, 2.0], 1)],
        [("x", "f64", [-1.6e308, 1.6e308, -1.6e308], 1), ("y", "f64", [0.0, 0.0, 1.6e308], 1)],
        [("lon", "f64", [0.0, 4e-320, 0.0], 1), ("lat", "f64", [0.0, 0.0, 2e-320], 1)],
    ],
)
def test_stored_positions_keep_their_shape(draw, columns):
    graph = graph_of(3, [(0, 1), (1, 2)])
    for name, kind, values, dimension in columns:
        graph.add("nodes", name, kind, values, dimension=dimension)
    a, b, c = map(draw(graph).at, "012")
    assert (b - a).real > 100
    assert (c - a) / (b - a) == pytest.approx(-0.5j, abs=0.01)


def test_nodes_without_a_position_are_set_apart(draw):
    graph = graph_of(5, [(0, 1), (1, 3), (3, 4)])
    graph.add("nodes", "pos", "f32", [*CORNERS, (NAN, 1.0), (1.0, INF)], dimension=2)
    picture = draw(graph)
    assert picture.at("3").imag == picture.at("4").imag > picture.at("0").imag + 40
    assert picture.texts("note") == ["The 2 nodes at the bottom have no position."]
    graph.add("nodes", "pos", "f32", [(NAN, NAN)] * 5, dimension=2)
    assert draw(graph).data == draw(graph_of(5, graph.edges.values())).data


@pytest.mark.parametrize(
    ("name", "kind", "values", "dimension", "fills"),
    [
        ("_helios_visuals_color", "f32", [(1, 0, 0, 1), (0, 0.2, 1, 1)], 4, ["#ff0000", "#0033ff"]),
        ("Color", "u32", [(255, 0, 0), (0, 0, 1)], 3, ["#ff0000", "#000001"]),
        ("color", "string", ["#F80", "rgb(1, 2, 30)"], 1, ["#ff8800", "#01021e"]),
        ("color", "string", ["Teal", 'red" onload="x'], 1, ["teal", "#bbbbbb"]),
        ("color", "f32", [(0, 0, 0)] * 2, 3, [None, None]),
    ],
)
def test_stored_colors(draw, name, kind, values, dimension, fills):
    graph = graph_of(2, [(0, 1)])
    graph.add("nodes", name, kind, values, dimension=dimension)
    assert [circle.get("fill") for circle in draw(graph).circles] == fills


def test_stored_sizes_and_edge_colors(draw):
    graph = graph_of(3, [(0, 1), (1, 2)], directed=True)
    graph.add("nodes", "_helios_visuals_size", "f32", [8.0] * 3)
    graph.add("nodes", "size", "f64", [1e308, NAN, 5e307])
    ends = [(1, 0, 0, 1) * 2, (0, 0, 1, 1) * 2]
    graph.add("edges", "_helios_visuals_edge_color", "f32", ends, dimension=8)
    picture = draw(graph)
    assert sorted("012", key=lambda name: float(picture.nodes[name].get("r"))) == list("120")
    assert [edge.get("stroke") for edge in picture.edges] == ["#ff0000", "#0000ff"]
    assert [arrow.get("fill") for arrow in picture.arrows] == ["#ff0000", "#0000ff"]


def test_groups_get_colors_and_a_legend(draw):
    groups = [f"<{group}>" for group in range(12) for _ in range(1 + group // 2)]
    graph = graph_of(len(groups))
    graph.add("nodes", "Community", "string", groups)
    picture = draw(graph)
    title, *names = picture.texts("legend")
    assert (title, names[0], names[-1], len(names)) == ("Community", "<10>", "(others)", 11)
    fills = [swatch.get("fill") for swatch in picture.group("legend", "rect")]
    legend = dict(zip(names, fills, strict=True))
    assert len(set(fills)) == 11
    for node, group in enumerate(groups):
        assert picture.nodes[str(node)].get("fill") == legend.get(group, legend["(others)"])


def test_loops_and_parallel_edges_stay_apart(draw):
    edges = [(0, 0), (0, 0), (0, 1), (1, 0), (0, 1), (2, 2)]
    picture = draw(graph_of(4, edges, directed=True))
    assert (len(picture.nodes), len(picture.edges), len(picture.arrows)) == (4, 6, 6)
    for a, b in itertools.combinations(picture.edges, 2):
        assert abs(along(a, 0.5) - along(b, 0.5)) > 6
    assert len(draw(graph_of(2, [(0, 1), (1, 1)] * 300)).edges) == 600


def test_hyperedges_and_own_directions(draw, heliosfs, tmp_path):
    heliosfs("create", "--directed", source := tmp_path / "g.annnet")
    heliosfs("put", source, "nodes/ids", input="a\nb\nc\nd\n")
    heliosfs("put", source, "edges/list", input="a;b\tc\na;c;d\t\\N\na\td\nd\tb\n")
    heliosfs("put", source, "edges/attrs/directed", input="true\nfalse\nfalse\ntrue\n")
    picture = draw(source)
    assert picture.labels == list("abcd")
    assert (len(picture.group("nodes", "rect")), len(picture.edges)) == (2, 8)
    assert [picture.nearest(points(arrow)[0]) for arrow in picture.arrows] == ["c", "b"]


def test_empty_graphs(draw):
    assert draw(graph_of(0)).texts("note") == ["There are no nodes."]
    assert draw(graph_of(1)).labels == ["0"]


def test_text_stays_text(draw, heliosfs, tmp_path):
    shown = {
        "</text><script>x</script>": "</text><script>x</script>",
        "&amp; ]]> <!-- \"'": "&amp; ]]> <!-- \"'",
        r" a\tb\r\n c ": "a b c",
        r"\x01\xff\xc3": "\ufffd" * 3,
        "a\u202eb\uffff\ufffe": "a\ufffdb\ufffd\ufffd",
        "W" * 100_000: "W" * 27 + "…",
        "😀" * 28: "😀" * 28,
        "Щёлково Ærø": "Щёлково Ærø",
        "": "8",
    }
    source = save_with_helios(graph_of(9, [(0, i) for i in range(9)]), tmp_path / "g.bxnet")
    heliosfs("put", source, "nodes/attrs/label", input="".join(f"{text}\n" for text in shown))
    assert draw(source).labels == list(shown.values())


@pytest.mark.parametrize(("count", "stored"), [(140, False), (140, True), (400, False)])
def test_in_a_crowd_the_hubs_keep_their_labels(draw, count, stored):
    chance = random.Random(count)
    edges = [(node, int(node * chance.random() ** 4)) for node in range(1, count) for _ in "ab"]
    graph = graph_of(count, edges)
    graph.add("nodes", "name", "string", (f"Member number {node}" for node in range(count)))
    for name in "xy" if stored else "":
        graph.add("nodes", name, "f64", (chance.gauss(0, 1) for _ in range(count)))
    picture = draw(graph)
    assert len(picture.circles) == count
    assert "Member number 0" in picture.labels
    assert 10 < len(picture.labels) <= (40 if count > 150 else count)


def test_without_graphviz_the_nodes_are_in_a_ring(draw, tmp_path):
    source = save_with_helios(chain_graph(8), tmp_path / "g.bxnet")
    picture = draw(source, env={"PATH": str(BINARY.parent)})
    assert "install Graphviz" in picture.texts("note")[0]
    assert len({centre(circle) for circle in picture.circles}) == len(picture.labels) == 8


@pytest.mark.parametrize(
    ("script", "reason"),
    [("echo no plugin >&2; exit 1", "no plugin"), ("echo node 99 1 nan", "placed 0 of 77")],
)
def test_a_failure_of_graphviz_is_reported(heliosfs, tmp_path, script, reason):
    (tmp_path / "dot").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "dot").chmod(0o755)
    result = heliosfs("convert", EXAMPLE, tmp_path / "g.svg", env={"PATH": str(tmp_path)}, status=1)
    assert "Graphviz could not lay out" in result.stderr
    assert reason in result.stderr
    assert not (tmp_path / "g.svg").exists()


@pytest.mark.parametrize(("nodes", "edges"), [(5001, 0), (2, 50_001)])
def test_too_large_a_graph_is_refused(heliosfs, tmp_path, nodes, edges):
    source = save_with_helios(graph_of(nodes, [(0, 1)] * edges), tmp_path / "g.bxnet")
    message = heliosfs("convert", source, tmp_path / "g.svg", status=1).stderr
    assert f"{nodes} nodes and {edges} edges are too many" in message
    assert "draw a view" in message


def test_a_mount_shows_the_same_and_follows_edits(draw, mounted, source):
    assert (mounted / "picture.svg").read_bytes() == draw(source).data
    mounted.write("nodes/by-id/0/attrs/label", "Zoe\n")
    assert Picture((mounted / "picture.svg").read_bytes()).labels[0] == "Zoe"


def test_a_view_of_a_large_graph(mount, tmp_path):
    mounted = mount(save_with_helios(chain_graph(9000), tmp_path / "g.bxnet"))
    with pytest.raises(OSError) as refusal:
        mounted.read("picture.svg")
    assert refusal.value.errno == errno.EFBIG
    assert "draw a view" in mounted.errors()[-1]
    picture = Picture((mounted / "around/1/8192/picture.svg").read_bytes())
    assert picture.labels == ["node 8191", "node 8192", "node 8193"]
    assert len(picture.arrows) == 2
    keyed = Picture((mounted / "key/year/around/1/8192/picture.svg").read_bytes())
    assert keyed.labels == ["8191", "8192", "8193"]


def test_public_graphs(corpus, heliosfs, tmp_path):
    for name in ("hw-gauss200.zxnet", "micro-crs0.xnet", "pacs-1990-infomap.xnet"):
        heliosfs("convert", corpus / "helios/public" / name, path := tmp_path / f"{name}.svg")
        assert Picture(path.read_bytes()).labels
