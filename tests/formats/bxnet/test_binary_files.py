"""BXNet and ZXNet files, against helios-network and bgzip as independent readers and writers."""

import errno
import gzip
import struct

import pytest

from support.binary_files import (
    FOOTER_CRC,
    FOOTER_SIZE,
    bgzip,
    content_of,
    descriptor_offset,
    patched,
    payload_offset,
    resealed,
    store,
)
from support.graphs import chain_graph, load_with_helios, sample_graph, save_with_helios

CHUNKS = [b"META", b"NODE", b"EDGE", b"NATT", b"EATT", b"GATT", b"NVAL", b"EVAL", b"GVAL"]
DIRECTORY = 16 - FOOTER_SIZE
END_BLOCK_SIZE = 28


@pytest.fixture(params=["bxnet", "zxnet"])
def suffix(request):
    return request.param


def assert_refused(heliosfs, path, cause):
    for command in (["check", path], ["cat", path, "nodes/count"]):
        message = heliosfs(*command, status=1).stderr
        assert f"{path.name}: byte " in message and cause in message


DAMAGE = {
    "footer's CRC": lambda c: c.replace(b"Ada", b"Eve"),
    "cut short": lambda c: c[:-600],
    "trailing bytes": lambda c: c + b"\n",
    "version 2.0.0": lambda c: resealed(patched(c, 8, "<H", 2)),
    "codec field says": lambda c: resealed(patched(c, 16, "<I", 1 - c[16])),
    "header's count of nodes is 4": lambda c: resealed(patched(c, 32, "<Q", 4)),
    "footer's count of edges is 9": lambda c: patched(c, 408 - FOOTER_SIZE, "<Q", 9),
    "chunk EATT must start": lambda c: resealed(c.replace(b"EATT", b"XATT", 1)),
    "4 nodes are marked active": lambda c: resealed(
        patched(c, payload_offset(c, b"NODE") + 8, "B", 0)
    ),
    "edge 0 ends at node 128": lambda c: resealed(
        patched(c, payload_offset(c, b"EDGE") + 8 + 256 + 8, "<Q", 128)
    ),
    "type id 7": lambda c: resealed(patched(c, descriptor_offset(c, b"year"), "B", 7)),
    "storage width 8": lambda c: resealed(patched(c, descriptor_offset(c, b"year") + 8, "<I", 8)),
    "is not declared": lambda c: resealed(c.replace(b"year", b"yeas", 1)),
    "declared twice": lambda c: resealed(c.replace(b"year", b"team")),
    "runs past the end": lambda c: resealed(patched(c, c.index(b"Ada") - 4, "<I", 1 << 30)),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_damaged_content_is_refused_with_its_cause(heliosfs, source, cause):
    store(source, DAMAGE[cause](content_of(source)))
    assert_refused(heliosfs, source, cause)


CONTAINER_DAMAGE = {
    "plain gzip": lambda data: gzip.compress(gzip.decompress(data)),
    "end-of-file block is missing": lambda data: data[:-END_BLOCK_SIZE],
    "cut short inside": lambda data: data[: len(data) // 2],
    "trailing bytes": lambda data: data + b"more",
    "compressed block is damaged": lambda data: data[:40] + bytes(20) + data[60:],
}


@pytest.mark.parametrize("cause", CONTAINER_DAMAGE)
def test_a_damaged_container_is_refused_with_its_cause(heliosfs, tmp_path, cause):
    path = save_with_helios(sample_graph(), tmp_path / "graph.zxnet")
    path.write_bytes(CONTAINER_DAMAGE[cause](path.read_bytes()))
    assert_refused(heliosfs, path, cause)


def bytes_at(path, locator, size):
    data = path.read_bytes()
    if path.suffix == ".bxnet":
        return data[locator:][:size]
    return bgzip(data[locator >> 16 :], "-d")[locator & 0xFFFF :][:size]


def test_a_save_has_the_content_that_helios_would_write(heliosfs, tmp_path, suffix):
    graph = chain_graph(30_000)
    path = save_with_helios(graph, tmp_path / f"ours.{suffix}")
    heliosfs("put", path, "nodes/by-id/9000/attrs/label", input="a label that grew\n")
    graph.attrs["nodes"]["label"].values[9000] = "a label that grew"
    ours = content_of(path)
    theirs = content_of(save_with_helios(graph, tmp_path / f"theirs.{suffix}"))
    assert ours[:DIRECTORY] == theirs[:DIRECTORY]
    assert ours[FOOTER_CRC:] == theirs[FOOTER_CRC:]
    for number, name in enumerate(CHUNKS):
        id, flags, locator, size = struct.unpack_from("<4sIQQ", ours, DIRECTORY + 24 * number)
        assert id == name
        assert bytes_at(path, locator, 16) == struct.pack("<4sIQ", name, flags, size)


def test_a_wrong_directory_fails_only_check_and_an_edit_mends_it(heliosfs, source):
    store(source, patched(content_of(source), DIRECTORY + 24 + 8, "<Q", 5))
    assert heliosfs("cat", source, "nodes/count").stdout == "5\n"
    assert "wrong offset for NODE" in heliosfs("check", source, status=1).stderr
    heliosfs("put", source, "nodes/by-id/0/attrs/year", input="1\n")
    heliosfs("check", source)


@pytest.mark.parametrize("count", [1, 128, 129, 256, 257, 258, 513, 514])
def test_helios_loads_a_graph_of_any_size(heliosfs, tmp_path, suffix, count):
    path = tmp_path / f"graph.{suffix}"
    heliosfs("create", path)
    assert load_with_helios(path).nodes == []
    heliosfs("put", path, "nodes/ids", input="".join(f"{id}\n" for id in range(count)))
    heliosfs("put", path, "edges/list", input="".join(f"0\t{id}\n" for id in range(count)))
    graph = load_with_helios(path)
    assert graph.nodes == list(range(count))
    assert graph.edges == {id: (0, id) for id in range(count)}


def test_check_warns_of_a_string_that_helios_cuts_off(heliosfs, source):
    store(source, resealed(content_of(source).replace(b"Ada", b"A\0a")))
    assert heliosfs("cat", source, "nodes/attrs/label").stdout.startswith("A\\x00a\n")
    assert "NUL byte" in heliosfs("check", source, status=None).stderr


def test_a_block_found_damaged_later_gives_eio(heliosfs, mount, tmp_path):
    path = save_with_helios(chain_graph(120_000), tmp_path / "large.zxnet")
    endpoints = payload_offset(content_of(path), b"EDGE") + 1_000_000
    data = bytearray(path.read_bytes())
    block = 0
    for _ in range(endpoints // 0xFF00):
        block += struct.unpack_from("<H", data, block + 16)[0] + 1
    data[block + 500] ^= 0xFF
    path.write_bytes(data)

    mounted = mount(path)
    assert mounted.lines("nodes/attrs/year")[-1] == "119999"
    with pytest.raises(OSError) as failure:
        mounted.read("edges/list")
    assert failure.value.errno == errno.EIO
    message = f"large.zxnet: byte {block}: this compressed block is damaged"
    assert message in mounted.log()
    assert message in heliosfs("check", path, status=1).stderr
