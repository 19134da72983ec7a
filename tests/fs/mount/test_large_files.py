"""Shortcuts that only graphs of many blocks take give what the long way gives."""

import shutil
from pathlib import Path
from random import Random

import pytest

from support.graphs import Graph, load_with_helios, save_with_helios
from support.program import BINARY, run, run_heliosfs

NODES, EDGES = 10_050, 30_000


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    random = Random(1)
    ends = {id: (random.randrange(NODES), random.randrange(NODES)) for id in range(EDGES)}
    graph = Graph(True, list(range(NODES)), ends)
    odd = ["", '"q', "a;b", "tab\t", "a name too long for the table of printed names"]
    labels = (random.choice([*odd, f"node {id}", f"{id}"]) for id in range(NODES))
    graph.add("nodes", "label", "string", labels)
    graph.add("nodes", "pair", "f64", ((id / 7, -id) for id in range(NODES)), dimension=2)
    graph.add("edges", "note", "string", (random.choice(odd) for _ in ends))
    graph.add("edges", "weight", "f32", (random.randrange(4096) / 64 for _ in ends))
    for id in (0, 5000):
        graph.remove_node(id)
    return save_with_helios(graph, tmp_path_factory.mktemp("large") / "g.zxnet")


@pytest.mark.parametrize("cache", ["1K", "700K"])
@pytest.mark.parametrize("view", ["", "key/label/", "where-edge/weight < 9/"])
def test_a_file_larger_than_the_cache_has_its_exact_size(mount, source, cache, view):
    mounted = mount(source, "-r", "-o", f"cache={cache}")
    edge_files = ["edges/table.tsv", "edges/list", "edges/ids", "edges/attrs/note"]
    for name in [*edge_files, "nodes/table.tsv", "nodes/ids", "nodes/attrs/pair"]:
        wanted = run_heliosfs("cat", source, view + name).stdout
        assert (mounted / (view + name)).stat().st_size == len(wanted.encode())
        assert mounted.read(view + name) == wanted


@pytest.mark.parametrize("hops", [0, 1])
@pytest.mark.parametrize("suffix", ["zxnet", "bxnet"])
def test_a_small_view_converts_with_its_long_runs_of_empty_slots(source, tmp_path, suffix, hops):
    whole, dest = load_with_helios(source), tmp_path / f"part.{suffix}"
    centre = whole.edges[max(whole.edges)][0]
    run_heliosfs("convert", "--view", f"around/{hops}/{centre}", source, dest)
    near = {end for pair in whole.edges.values() if hops and centre in pair for end in pair}
    near.add(centre)
    part = load_with_helios(dest)
    assert set(part.nodes) == near
    assert part.edges == {id: pair for id, pair in whole.edges.items() if near >= set(pair)}
    weights = whole.attrs["edges"]["weight"].values
    assert part.column("edges", "weight") == [weights[id] for id in sorted(part.edges)]


@pytest.mark.parametrize(
    ("name", "script"),
    [
        ("edges/table.tsv", r"9000s/[^\t]*$/7.5/"),
        ("edges/table.tsv", "4000,4200d; 20000d; $d"),
        ("edges/table.tsv", "8000,13000d"),
        ("edges/table.tsv", r"10{h;d}; 25000G; $a\\t1\t2\tnew\t3"),
        ("edges/table.tsv", "10h; 25000G"),
        ("edges/table.tsv", r"9000s/[^\t]*$/7,5/"),
        ("edges/table.tsv", r"9000s/[^\t]*$/NA/"),
        ("edges/table.tsv", r'4000s/\t[^\t]*\t[^\t]*$/\t"open/; 13000s/.*/close"\t1/'),
        ("nodes/table.tsv", r"9000d; $a5000\tback\t1 2"),
        ("key/label/edges/table.tsv", "9000d"),
        ("where-edge/weight < 9/edges/table.tsv", r"2000d; 2001s/[^\t]*$/70/"),
    ],
)
def test_parsing_only_the_changed_blocks_of_a_table(mount, source, tmp_path, name, script):
    """`put` parses all of the text."""
    ours, whole = (Path(shutil.copy(source, tmp_path / f"{copy}.zxnet")) for copy in "ab")
    mounted = mount(ours)
    (tmp_path / "text").write_text(run("sed", script, mounted / name).stdout)
    in_place = run("sed", "-i", script, mounted / name, status=None)
    put = 'exec "$0" put "$1" "$2" < "$3"'
    at_once = run("sh", "-c", put, BINARY, whole, name, tmp_path / "text", status=None)
    assert bool(in_place.returncode) == bool(at_once.returncode)
    assert bool(in_place.returncode) == (ours.read_bytes() == source.read_bytes())
    assert ours.read_bytes() == whole.read_bytes()
