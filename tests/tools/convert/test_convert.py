"""heliosfs convert."""

import json

import pytest

from support.graphs import (
    chain_graph,
    load_with_helios,
    sample_graph,
    save_with_helios,
    saved_column,
)

FORMATS = ["zxnet", "bxnet", "xnet", "xnet-legacy", "nexus", "nexus-spec", "annnet"]


@pytest.fixture
def plain(tmp_path):
    """What every format can hold."""
    graph = sample_graph()
    del graph.attrs["graph"]["title"]
    del graph.attrs["nodes"]["position"]
    del graph.attrs["nodes"]["team"]
    graph.add("nodes", "seen", "bool", [True, False, True, True, False])
    graph.add("nodes", "note", "string", ['"q"', "<a>&", "two\nlines", "a;b", "\x01é"])
    return save_with_helios(graph, tmp_path / "plain.zxnet")


def lost(heliosfs, old, new, *options):
    """Formats add columns of their own, Nexus keeps no empty one, and types may change."""
    changes = json.loads(heliosfs("diff", "--json", *options, old, new, status=None).stdout)

    def matters(change):
        if change["change"] != "attribute-removed":
            return change["change"] not in ("type", "attribute-added")
        column = heliosfs("cat", old, f"{change['scope']}/attrs/{change['attribute']}").stdout
        return set(column.splitlines()) != {r"\N"}

    return list(filter(matters, changes))


@pytest.mark.parametrize("first", FORMATS)
def test_through_each_pair_of_formats(heliosfs, plain, tmp_path, first):
    heliosfs("convert", "--format", first, plain, tmp_path / "first")
    assert lost(heliosfs, plain, tmp_path / "first") == []
    for second in FORMATS:
        dest = tmp_path / f"second-{second}"
        done = heliosfs("convert", "--format", second, tmp_path / "first", dest, status=None)
        if done.returncode != 0:
            assert "--lossy" in done.stderr and not dest.exists()
            heliosfs("convert", "--lossy", "--format", second, tmp_path / "first", dest)
        else:
            assert lost(heliosfs, tmp_path / "first", dest) == []
        heliosfs("check", dest)
        assert lost(heliosfs, plain, dest) == []


def test_losses_are_listed_and_refused(heliosfs, tmp_path):
    graph = sample_graph()
    graph.add("nodes", "fine", "f64", [0.1, 0.5, 1, 2, 3])
    graph.add("nodes", "exact", "f64", [0.1, 1 / 3, 1, 2, 2 / 3])
    source, dest = save_with_helios(graph, tmp_path / "g.bxnet"), tmp_path / "g.xnet"
    message = heliosfs("convert", source, dest, status=1).stderr
    assert "nodes/attrs/exact: 2 of its values" in message and "attrs/fine" not in message
    assert not dest.exists()
    heliosfs("convert", "--lossy", source, dest)
    assert saved_column(dest, "exact")[1] == pytest.approx(1 / 3)
    assert saved_column(dest, "team") == ["red", "blue", "red", None, "blue"]
    assert "exists already" in heliosfs("convert", "--lossy", source, dest, status=1).stderr


def test_nexus_is_always_directed(heliosfs, plain, tmp_path):
    heliosfs("put", plain, "graph/directed", input="false")
    done = heliosfs("convert", "--format", "nexus", plain, tmp_path / "data", status=1)
    assert "graph/directed" in done.stderr


def test_renumbered_nodes_keep_their_old_ids(heliosfs, plain, tmp_path):
    heliosfs("put", plain, "nodes/ids", input="0\n2\n3\n4\n")
    heliosfs("convert", plain, dest := tmp_path / "g.xnet")
    assert heliosfs("cat", dest, "nodes/attrs/_original_ids_").stdout == "0\n2\n3\n4\n"
    assert lost(heliosfs, plain, dest, "--key", "label") == []
    heliosfs("convert", dest, again := tmp_path / "again.zxnet")
    heliosfs("put", again, "nodes/ids", input="0\n2\n3\n")
    assert "are renumbered" in heliosfs("convert", again, tmp_path / "again.xnet").stderr


def test_string_ids_and_hyperedges(heliosfs, tmp_path):
    heliosfs("create", "--directed", source := tmp_path / "g.annnet")
    heliosfs("put", source, "nodes/ids", input="a\nb\nc\n")
    heliosfs("put", source, "edges/list", input="a;b\tc\nb\tc\n")
    dest = tmp_path / "g.zxnet"
    assert "hyperedges" in heliosfs("convert", source, dest, status=1).stderr
    heliosfs("convert", "--lossy", source, dest)
    assert heliosfs("cat", dest, "nodes/attrs/_original_ids_").stdout == "a\nb\nc\n"
    assert heliosfs("cat", dest, "edges/list").stdout == "1\t2\n"
    heliosfs("convert", source, twin := tmp_path / "twin.annnet")
    heliosfs("diff", source, twin)


def test_levels(heliosfs, tmp_path):
    source = save_with_helios(chain_graph(5000), tmp_path / "g.bxnet")
    sizes = []
    for level in (0, 1, 9):
        heliosfs("convert", "--level", level, source, dest := tmp_path / f"{level}.zxnet")
        assert load_with_helios(dest) == load_with_helios(source)
        sizes.append(dest.stat().st_size)
    assert sizes[0] > source.stat().st_size > sizes[1] > sizes[2]
    for level, dest in (("10", "a.zxnet"), ("x", "a.zxnet"), ("", "a.zxnet"), ("1", "a.xnet")):
        done = heliosfs("convert", "--level", level, source, tmp_path / dest, status=2)
        assert "--level" in done.stderr


def test_a_label_that_the_format_refuses_is_a_loss(heliosfs, plain, tmp_path):
    heliosfs("put", plain, "nodes/schema", input="label\tcategory\n")
    heliosfs("put", plain, "nodes/attrs/label", input="a\nb\\xff\na\nb\\xff\n7\n")
    message = heliosfs("convert", plain, dest := tmp_path / "g.xnet", status=1).stderr
    assert "nodes/attrs/label: 2 of its values" in message
    heliosfs("convert", "--lossy", plain, dest)
    assert saved_column(dest, "label") == ["a", None, "a", None, "7"]


def test_an_unknown_format_is_answered_with_all_of_them(heliosfs, plain, tmp_path):
    message = heliosfs("convert", plain, tmp_path / "g.unknown", status=2).stderr
    assert all(name in message for name in [*FORMATS, "graphml", "dot", "json", "parquet"])


def test_what_only_one_format_lacks_is_a_loss_too(heliosfs, plain, tmp_path):
    heliosfs("put", plain, "edges/schema", input="weight\tf64\ncode\tcategory\n")
    heliosfs("put", plain, "edges/attrs/weight", input="nan\ninf\n1\n2\n3\n")
    heliosfs("put", plain, "edges/attrs/code", input="a\n\\#7\na\na\na\n")
    heliosfs("convert", "--lossy", "--format", "nexus", plain, nexus := tmp_path / "nexus")
    assert heliosfs("cat", nexus, "edges/attrs/weight").stdout == "\\N\n\\N\n1\n2\n3\n"
    heliosfs("convert", "--lossy", "--format", "xnet-legacy", plain, legacy := tmp_path / "legacy")
    assert heliosfs("cat", legacy, "edges/attrs/code").stdout == "a\n\\N\na\na\na\n"
    script = r"printf 'extra\tjson\n' >> edges/schema && cat > edges/attrs/extra"
    heliosfs("run", nexus, "sh", "-c", script, input='{"a":1}\n2\n"x"\n4\n5\n')
    heliosfs("convert", "--lossy", "--format", "nexus-spec", nexus, spec := tmp_path / "spec")
    assert heliosfs("cat", spec, "edges/attrs/extra").stdout == '\\N\n2\n"x"\n4\n5\n'


@pytest.mark.parametrize("format", FORMATS)
def test_lossy_takes_every_sample(heliosfs, corpus, tmp_path, format):
    samples = [*corpus.glob("helios/reference/*.bxnet"), *corpus.glob("nexus/engine-*/data")]
    for number, sample in enumerate([*samples, corpus / "annnet/test.annnet"]):
        heliosfs("convert", "--lossy", "--format", format, sample, dest := tmp_path / str(number))
        counts = [heliosfs("cat", path, "nodes/count").stdout for path in (sample, dest)]
        assert counts[0] == counts[1]
