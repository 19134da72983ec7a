"""Graphs large enough for alignment, for the quick deflater, and for counting by CRCs."""

import random
import shutil
import struct
import zlib

import helios_network
import numpy as np
import pyarrow.parquet
import pytest

from support.binary_files import bgzip, content_of, patched, payload_offset, resealed, store

UNIT = 4096
NODES, EDGES = 150_000, 300_000
NODE, EDGE = helios_network.AttributeScope.Node, helios_network.AttributeScope.Edge
ENDS = np.random.default_rng(1).integers(NODES, size=(2, EDGES))
# No deflater shrinks `noise`, so its blocks have little room for padding.
COLUMNS = {
    "noise": (
        NODE,
        "UnsignedBigInteger",
        np.random.default_rng(2).integers(2**64, size=NODES, dtype="u8"),
    ),
    "year": (NODE, "Integer", np.random.default_rng(3).integers(2000, size=NODES, dtype="i4")),
    "weight": (EDGE, "Double", np.random.default_rng(4).random(EDGES)),
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    network = helios_network.Network(False, NODES, EDGES)._core
    network.add_nodes(NODES)
    network.add_edges_from_arrays(*ENDS, False)
    for name, (scope, kind, values) in COLUMNS.items():
        network.define_attribute(scope, name, getattr(helios_network.AttributeType, kind), 1)
        network.attribute_buffer(scope, name).cast("B")[: values.nbytes] = values.tobytes()
    network.save_zxnet(str(path := tmp_path_factory.mktemp("large") / "large.zxnet"))
    return path


@pytest.fixture
def large(original, tmp_path):
    return shutil.copyfile(original, tmp_path / original.name)


def by_helios(path, name):
    scope, _, values = COLUMNS[name]
    network = helios_network.read_zxnet(str(path))._core
    return np.frombuffer(bytes(network.attribute_buffer(scope, name)), values.dtype, len(values))


def blocks_of(data):
    """The offset of each BGZF block, by its bytes."""
    blocks, at = {}, 0
    while at < len(data):
        size = struct.unpack_from("<H", data, at + 16)[0] + 1
        blocks[data[at : at + size]] = at
        at += size
    return blocks


def unshared(before, after):
    """The bytes of `after` in blocks that are new, or that moved by part of a unit."""
    old = blocks_of(before)
    return sum(
        len(block)
        for block, at in blocks_of(after).items()
        if block not in old or (at - old[block]) % UNIT != 0
    )


@pytest.mark.parametrize(("name", "most"), [("year", 400_000), ("noise", 1_500_000)])
def test_a_save_keeps_later_blocks_aligned(heliosfs, large, name, most):
    values = COLUMNS[name][2].copy()
    for node in (5, 6, 70_000):
        before = large.read_bytes()
        heliosfs("put", large, f"nodes/by-id/{node}/attrs/{name}", input="0\n")
        values[node] = 0
        assert unshared(before, large.read_bytes()) < most < len(before) / 3
    heliosfs("check", large)
    assert np.array_equal(by_helios(large, name), values)
    blocks = list(blocks_of(large.read_bytes()))
    assert all(zlib.decompress(block, 31) for block in blocks[:-1]), "only the last may be empty"


def test_padding_stays_small_and_is_removed(heliosfs, mount, large):
    weights, chance = COLUMNS["weight"][2].copy(), random.Random(5)
    sizes = [large.stat().st_size]
    mounted = mount(large)
    for edge in chance.sample(range(EDGES), 30):
        weights[edge] = chance.random()
        mounted.write(f"edges/by-id/{edge}/attrs/weight", f"{weights[edge]}\n")
        sizes.append(large.stat().st_size)
    assert max(sizes) < 1.012 * len(bgzip(content_of(large)))
    assert min(np.diff(sizes)) < -2 * UNIT
    assert np.array_equal(by_helios(large, "weight"), weights)


def test_saving_a_whole_column_of_repetitive_numbers_hardly_grows_the_file(heliosfs, large):
    heliosfs("put", large, "edges/attrs/weight", input="".join(f"{end % 130}\n" for end in ENDS[0]))
    assert np.array_equal(by_helios(large, "weight"), ENDS[0] % 130)
    assert large.stat().st_size < 1.02 * len(bgzip(content_of(large)))


@pytest.mark.parametrize("level", ["0", "4", "6"])
def test_a_conversion_has_the_same_content_at_any_level(heliosfs, large, tmp_path, level):
    plain, again = tmp_path / "plain.bxnet", tmp_path / "again.zxnet"
    heliosfs("convert", large, plain)
    heliosfs("convert", "--level", level, plain, again)
    heliosfs("check", again)
    assert content_of(again)[:-512] == content_of(large)[:-512]
    assert np.array_equal(by_helios(again, "weight"), COLUMNS["weight"][2])
    assert (again.stat().st_size < 1.05 * large.stat().st_size) == (level != "0")


def test_parquet_has_only_the_rows_that_are_left(heliosfs, large, tmp_path):
    """Whole blocks are gone, some are whole, and the rest have gaps."""
    gone = np.arange(NODES) % 1000 == 7
    gone[:20_000] = False
    kept = ~gone[ENDS[0]] & ~gone[ENDS[1]]
    kept[10_000:30_000] = False
    heliosfs("put", large, "edges/remove", input="".join(f"{id}\n" for id in range(10_000, 30_000)))
    heliosfs("put", large, "nodes/ids", input="".join(f"{id}\n" for id in np.flatnonzero(~gone)))
    heliosfs("convert", large, folder := tmp_path / "out.parquet")
    edges = pyarrow.parquet.read_table(folder / "edges.parquet")
    assert np.array_equal([edges["src"], edges["dst"]], ENDS[:, kept])
    assert np.array_equal(edges["weight"], COLUMNS["weight"][2][kept])
    nodes = pyarrow.parquet.read_table(folder / "vertices.parquet")
    assert np.array_equal(nodes["id"], np.flatnonzero(~gone))
    assert np.array_equal(nodes["noise"], COLUMNS["noise"][2][~gone])


@pytest.mark.parametrize("count", [NODES, NODES - 1])
def test_active_bytes_that_only_have_the_crc_of_ones_are_counted(heliosfs, large, count):
    content = content_of(large)
    at = payload_offset(content, b"NODE") + 8 + 100_000
    content[at : at + 5] = bytes(1 ^ byte for byte in (0x1DB710641).to_bytes(5, "little"))
    assert zlib.crc32(content) == zlib.crc32(content_of(large)) and content[at + 4] == 0
    for offset in (32, payload_offset(content, b"META") + 16, 400 - 512):
        content = patched(content, offset, "<Q", count)
    store(large, resealed(content))
    done = heliosfs("cat", large, "nodes/ids", status=int(count == NODES))
    if count == NODES:
        assert f"{NODES - 1} nodes are marked active" in done.stderr
    else:
        assert len(done.stdout.split()) == count
