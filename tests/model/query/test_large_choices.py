"""Choices that span many blocks, with room for an index and without, against NumPy."""

import operator
from fractions import Fraction

import numpy as np
import pytest

from benchmark import helios
from benchmark.graph import Graph
from support import graphs

GRAPH = Graph(60_000)  # its index is too large to be built whatever the cache's limit


@pytest.fixture(params=["cache=1M", "cache=64M"])
def large(mount, tmp_path, request):
    helios.generate(GRAPH.nodes, [tmp_path / "large.bxnet"])
    return mount(tmp_path / "large.bxnet", "-o", request.param)


def assert_ids(mounted, path, flags):
    assert mounted.read(f"{path}/ids").split() == list(map(str, np.flatnonzero(flags)))
    assert int(mounted.read(f"{path}/count")) == np.count_nonzero(flags)


def test_scans_and_the_index_find_the_same_surroundings(large):
    sources, targets = GRAPH.ends
    for centre, hops in enumerate([2, 1, 0, 2, 3, 4, 5, 12]):
        near = np.arange(GRAPH.nodes) == centre
        for _ in range(hops):
            near[GRAPH.ends[:, near[sources] | near[targets]].ravel()] = True
        assert_ids(large, f"around/{hops}/{centre}/nodes", near)
        assert_ids(large, f"around/{hops}/{centre}/edges", near[sources] & near[targets])
        found = large.lines(f"nodes/by-id/{centre}/neighbors")
        assert list(map(int, found)) == sorted(GRAPH.neighbors(centre))


def test_removals_add_up_and_views_follow_them(large):
    heavy = "where-edge/weight > 0.875"
    edges = np.ones(GRAPH.edges, bool)
    assert_ids(large, f"{heavy}/edges", GRAPH.weight > 0.875)
    large.write("edges/remove-where", "weight < 0.25 OR $id >= 4096 AND $id < 8192\n")
    edges[4096:8192] = False
    large.sh("cp where-edge/'weight < 0.5'/edges/ids edges/remove")
    large.write("nodes/remove-where", "year < 1950\n")
    edges &= (GRAPH.weight >= 0.5) & (GRAPH.year[GRAPH.ends] >= 1950).all(axis=0)
    assert_ids(large, "nodes", GRAPH.year >= 1950)
    assert_ids(large, "edges", edges)
    edges &= GRAPH.weight > 0.875
    assert_ids(large, f"{heavy}/edges", edges)
    assert_ids(large, f"{heavy}/nodes", np.isin(np.arange(GRAPH.nodes), GRAPH.ends[:, edges]))


def test_a_bad_id_is_found_after_many_good_ones(large):
    with pytest.raises(OSError):
        large.write("edges/remove", "".join(f"{id}\n" for id in range(GRAPH.edges + 1)))
    assert f"remove:{GRAPH.edges + 1}:" in large.errors()[-1]
    assert int(large.read("edges/count")) == GRAPH.edges


def test_numbers_compare_exactly_at_the_ends_of_their_types(mount, tmp_path):
    inf, nan = float("inf"), float("nan")
    columns = {
        "i32": [-(2**31), -1, 0, 1, 2, 2**31 - 1],
        "u32": [0, 1, 2, 2**31, 2**32 - 2, 2**32 - 1],
        "i64": [-(2**63), -1, 0, 2, 2**63 - 2, 2**63 - 1],
        "u64": [0, 1, 2, 2**63, 2**64 - 2, 2**64 - 1],
        "f32": [-inf, -0.0, 2.0**-149, 1.5, inf, nan],
        "f64": [-inf, -0.0, 5e-324, 1.5, inf, nan],
    }
    graph = graphs.Graph(True, list(range(6)), {})
    for kind, values in columns.items():
        graph.add("nodes", kind, kind, values)
    mounted = mount(graphs.save_with_helios(graph, tmp_path / "ends.bxnet"))
    relations = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}
    constants = ["-1e30", "-1", "-0.5", "0", "1.5", "1e30", 2**31 - 1, 2**32, 2**63 - 1, 2**64 - 1]
    for kind, values in columns.items():
        for sign, name in relations.items():
            for constant in constants:
                holds = [getattr(operator, name)(value, Fraction(constant)) for value in values]
                assert_ids(mounted, f"where/{kind} {sign} {constant}/nodes", holds)
