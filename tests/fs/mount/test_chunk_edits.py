"""Reading and writing the container's own parts."""

import gzip
import struct
import zlib

import pytest

from support.checks import assert_holds, refused

CHUNKS = ["META", "NODE", "EDGE", "NATT", "EATT", "GATT", "NVAL", "EVAL", "GVAL"]
binary = pytest.mark.parametrize("suffix", ["bxnet", "zxnet"])
text = pytest.mark.parametrize("suffix", ["xnet"])


def content(mounted, name):
    return (mounted / "chunks" / name).read_bytes()


def section(mounted, word):
    (name,) = (name for name in mounted.names("chunks") if word.encode() in content(mounted, name))
    return f"chunks/{name}"


def assert_chunks_match_the_source(mounted):
    data = mounted.source.read_bytes()
    data = gzip.decompress(data) if mounted.source.suffix == ".zxnet" else data
    assert data.startswith(content(mounted, "header"))
    assert data.endswith(content(mounted, "footer"))
    index = {line.split("\t")[0]: line.split("\t") for line in mounted.lines("chunks/index")}
    for name in CHUNKS:
        payload = content(mounted, name)
        assert struct.pack("<Q", len(payload)) + payload in data
        assert int(index[name][2]) == len(payload)
        assert int(index[name][3], 16) == zlib.crc32(payload)


@binary
def test_binary_chunks_follow_the_source(mounted):
    assert mounted.names("chunks") == sorted([*CHUNKS, "footer", "header", "index"])
    assert_chunks_match_the_source(mounted)
    mounted.write("nodes/by-id/0/attrs/label", "Adeline\n")
    assert_chunks_match_the_source(mounted)


@binary
def test_a_patched_chunk_is_saved_with_a_new_footer(mounted, expected, heliosfs):
    with (mounted / "chunks/NVAL").open("r+b") as file:
        file.seek(content(mounted, "NVAL").index(struct.pack("<i", 1985)))
        file.write(struct.pack("<i", 1986))
    expected.attrs["nodes"]["year"].values[1] = 1986
    assert_holds(mounted, expected)
    assert_chunks_match_the_source(mounted)
    heliosfs("check", mounted.source)


@binary
def test_a_chunk_of_another_length(mounted, expected, heliosfs):
    old = content(mounted, "NVAL")
    mounted.write("nodes/by-id/0/attrs/label", "Adeline\n")
    mounted.write("chunks/NVAL", old)
    assert_holds(mounted, expected)
    heliosfs("check", mounted.source)


@binary
@pytest.mark.parametrize("name", CHUNKS)
def test_a_chunk_cut_short_is_refused(mounted, name):
    with refused(mounted, f"chunks/{name}"):
        mounted.write(f"chunks/{name}", content(mounted, name)[:-3])


@binary
def test_a_chunk_with_an_edge_to_nowhere_is_refused(mounted):
    edges = content(mounted, "EDGE")
    ends = struct.pack("<QQ", 3, 4)
    assert edges.count(ends) == 1
    with refused(mounted, "chunks/EDGE"):
        mounted.write("chunks/EDGE", edges.replace(ends, struct.pack("<QQ", 3, 1 << 30)))


@binary
@pytest.mark.parametrize("name", ["header", "footer", "index"])
def test_computed_parts_are_read_only(mounted, name):
    with pytest.raises(PermissionError):
        mounted.write(f"chunks/{name}", "x")


@text
def test_sections_add_up_to_the_file(mounted):
    assert mounted.sh("cat chunks/*").stdout == mounted.source.read_text()
    mounted.sh("for n in a b c d e f; do seq 5 > nodes/attrs/$n; done; rm nodes/attrs/team")
    assert mounted.sh("cat chunks/*").stdout == mounted.source.read_text()


@text
def test_an_edited_section(mounted, expected):
    before = mounted.source.read_text()
    mounted.sh(f"sed -i s/1985/1986/ '{section(mounted, '1985')}'")
    expected.attrs["nodes"]["year"].values[1] = 1986
    assert_holds(mounted, expected)
    assert mounted.source.read_text() == before.replace("1985", "1986")


@text
@pytest.mark.parametrize("replacement", ["soon\n", "", "1\n2\n"])
def test_a_bad_section_is_refused(mounted, replacement):
    name = section(mounted, "1985")
    with refused(mounted, name):
        mounted.write(name, mounted.read(name).replace("1985\n", replacement))


def test_a_chunk_write_after_a_removal_keeps_the_ids(mounted, expected):
    mounted.sh("rmdir nodes/by-id/0")
    name = section(mounted, "five friends")
    expected.remove_node(0)
    try:
        mounted.write(name, mounted.read(name).replace("five", "four"))
        expected.add("graph", "title", "string", ["four friends"])
    except OSError:  # the sections of an XNET file hold other ids by now
        assert mounted.source.suffix == ".xnet" and "ids" in mounted.errors()[-1]
    assert_holds(mounted, expected)
