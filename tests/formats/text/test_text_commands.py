"""create, convert, diff and merge with the text formats, plain and compressed."""

import itertools
import shutil

import pytest
from text_layouts import FORMATS, sample, spell
from text_peers import assert_peers_see

from support.codecs import EXTENSIONS, pack, unpacked
from support.plain_graphs import assert_same_content, shown

each_format = pytest.mark.parametrize("format", FORMATS)


def save(folder, format, name="graph", graph=None):
    path = folder / f"{name}.{format}"
    path.write_text(spell(graph or sample(), format))
    return path


@each_format
def test_create(heliosfs, mount, graph_tool, tmp_path, format):
    heliosfs("create", "--directed", path := tmp_path / f"new.{format}")
    mounted = mount(path)
    mounted.write("nodes/table.tsv", 'id\tname\n0\t<Ada> & "Bo"\n1\tZoë\n')
    mounted.write("edges/table.tsv", "id\tsource\ttarget\tcost\n\t1\t0\t2.5\n")
    graph = shown(mounted)
    assert graph.directed and graph.edges() == [(("1", "0"), {"cost": "2.5"})]
    assert graph.rows["nodes"] == {"0": {"name": '<Ada> & "Bo"'}, "1": {"name": "Zoë"}}
    assert_peers_see(path, graph, graph_tool)


@pytest.mark.parametrize(("source", "target"), list(itertools.permutations(FORMATS, 2)))
def test_convert_among_them(heliosfs, mount, tmp_path, source, target):
    heliosfs("convert", save(tmp_path, source), copy := tmp_path / f"copy.{target}")
    graph = sample()
    if target == "gml" and source != "json":  # XML's ids are strings, which go into the label
        for id, row in graph.rows["nodes"].items():
            row["label"] = id
    assert_same_content(shown(mount(copy, "-o", "ro")), graph)


@each_format
@pytest.mark.parametrize("other", ["zxnet", "xnet", "annnet", "gt"])
def test_convert_to_the_other_formats(heliosfs, tmp_path, format, other):
    source = save(tmp_path, format)
    heliosfs("convert", "--lossy", source, copy := tmp_path / f"copy.{other}")
    for path in "nodes/attrs/name", "edges/attrs/cost", "graph/directed", "edges/list":
        assert heliosfs("cat", copy, path).stdout == heliosfs("cat", source, path).stdout


@each_format
@pytest.mark.parametrize("codec", EXTENSIONS)
def test_compressed_files_are_saved_as_they_came(heliosfs, tmp_path, format, codec):
    first = spell(sample(), format).encode()
    path = tmp_path / f"graph.{format}{EXTENSIONS[codec]}"
    path.write_bytes(pack(codec, first))
    heliosfs("put", path, "nodes/by-id/0/attrs/name", input="Eve\n")
    assert unpacked(path) == first.replace(b"Ada 0", b"Eve")


@each_format
def test_converting_to_the_same_format_only_compresses(heliosfs, tmp_path, format):
    source = save(tmp_path, format)
    heliosfs("convert", source, copy := tmp_path / f"copy.{format}.zst")
    assert unpacked(copy) == source.read_bytes()


@pytest.mark.parametrize("format", ["graphml", "gexf"])
@pytest.mark.parametrize(
    ("encoding", "spelled"),
    [("UTF-16", "Zoë 日"), ("ISO-8859-1", "Zo&#235; &#26085;"), ("UTF-8", "Zoë 日")],
)
def test_an_encoding_is_kept(heliosfs, tmp_path, format, encoding, spelled):
    first = spell(sample(), format).replace("UTF-8", encoding).replace("Flo", "Flö")
    (path := tmp_path / f"graph.{format}").write_bytes(first.encode(encoding))
    assert heliosfs("cat", path, "nodes/by-id/4/attrs/name").stdout == "Flö 4\n"
    heliosfs("put", path, "nodes/by-id/0/attrs/name", input="Zoë 日\n")
    assert path.read_bytes() == first.replace("Ada 0", spelled).encode(encoding)


@each_format
def test_diff_is_not_misled_by_a_removed_edge(heliosfs, tmp_path, format):
    graph = sample(prefix="" if format == "gml" else "v")
    old = save(tmp_path, format, "old", graph)
    graph.remove("edges", "1")
    graph.rows["edges"]["4"]["cost"] = "99.25"
    lines = heliosfs("diff", old, save(tmp_path, format, "new", graph), status=1).stdout
    assert "99.25" in lines and "2.5" not in lines and "3.5" not in lines


@each_format
def test_merge(heliosfs, mount, graph_tool, tmp_path, format):
    prefix = "" if format == "gml" else "v"
    base = save(tmp_path, format, "base", graph := sample(prefix=prefix))
    ours, theirs = (shutil.copy(base, base.with_stem(name)) for name in ("ours", "theirs"))
    heliosfs("put", ours, "edges/by-id/4/attrs/cost", input="9.25\n")
    heliosfs("put", ours, "nodes/update", input=f"id\tname\n{prefix}0\tOurs\n")
    heliosfs("put", theirs, "nodes/remove", input=f"{prefix}2\n")
    heliosfs("put", theirs, "nodes/update", input=f"id\tyear\n{prefix}0\t1815\n")
    heliosfs("merge", base, ours, theirs)
    graph.remove("nodes", f"{prefix}2")
    graph.rows["edges"]["4"]["cost"] = "9.25"
    graph.rows["nodes"][f"{prefix}0"] = {"name": "Ours", "year": "1815"}
    assert_same_content(shown(mount(ours, "-o", "ro")), graph)
    assert_peers_see(ours, graph, graph_tool)


@each_format
def test_a_conflict_is_reported(heliosfs, tmp_path, format):
    base, ours, theirs = (save(tmp_path, format, name) for name in ("base", "ours", "theirs"))
    for path in ours, theirs:
        heliosfs("put", path, "nodes/by-id/1/attrs/name", input=f"{path.stem}\n")
    result = heliosfs("merge", base, ours, theirs, status=1)
    assert "name" in result.stdout + result.stderr
    assert heliosfs("cat", ours, "nodes/by-id/1/attrs/name").stdout == "ours\n"
