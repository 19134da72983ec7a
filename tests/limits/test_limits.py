"""Past a limit the refusal is clear, and takes little memory."""

import errno
import gzip
import io
import json
import os
import re
import struct
import tarfile

import pyarrow
import pyarrow.parquet
import pytest
from any_format import KINDS, SAMPLE, content, make, members
from memory_cap import CAP, MIB, capped, prefix

from support import nexus_engine, nexus_spec
from support.archives import write_archive
from support.binary_files import (
    content_of,
    descriptor_offset,
    patched,
    payload_offset,
    resealed,
    store,
)
from support.codecs import pack

NOTHING = 128 * MIB  # a sanitizer takes some to start
LITTLE = 64 * MIB  # a ceiling that is quick to reach
HUGE = 4_000_000_000
ATTRIBUTES = 100_000
HEAD = "#XNET 1.0.0\n#vertices {}\n#edges directed\n"


def assert_refused(path, cause, memory=CAP, peak=NOTHING):
    outcome = capped("check", path, memory=memory)
    assert cause in outcome.stderr and path.name in outcome.stderr
    assert outcome.peak < peak


def code_of(call, *arguments):
    with pytest.raises(OSError) as failure:
        call(*arguments)
    return failure.value.errno


XNET_COUNTS = {
    "from 0 to 4294967294": HEAD.format(2**32),
    f"1 of its {HUGE} values": HEAD.format(HUGE) + '#v "a" i\n1\n',
    "fewer entries than it says": HEAD.format(1) + '#v "a" c\n#vdict "a" 2000000000\n0 x\n',
    "65536": HEAD.format(1) + '#v "a" f65537\n1\n',
}


@pytest.mark.parametrize("kind", ["xnet", "xnet.gz"])
@pytest.mark.parametrize("cause", XNET_COUNTS)
def test_xnet_that_declares_too_much(tmp_path, kind, cause):
    assert_refused(make(tmp_path / "huge", kind, XNET_COUNTS[cause]), cause)


def test_billions_of_lone_nodes_open_but_are_not_compared_in_little_memory(tmp_path):
    path = make(tmp_path / "lone", "xnet", HEAD.format(HUGE))
    counted = capped("cat", path, "nodes/count", status=0)
    compared = capped("diff", path, path, memory=512 * MIB, status=2)
    assert counted.stdout == f"{HUGE}\n" and "out of memory" in compared.stderr
    assert max(counted.peak, compared.peak) < NOTHING


def with_capacity(data, scope, capacity):
    data = patched(data, 48 + 8 * scope, "<Q", capacity)
    return patched(data, payload_offset(data, b"META") + 32 + 8 * scope, "<Q", capacity)


def with_attributes(data, count):
    data = patched(data, payload_offset(data, b"META") + 48, "<Q", count)
    return patched(patched(data, -96, "<Q", count), payload_offset(data, b"NATT") + 8, "<I", count)


BINARY_COUNTS = {
    "above the limit": lambda data: with_capacity(data, 0, 2**32),
    "activity map": lambda data: with_capacity(data, 1, HUGE),
    "a name": lambda data: with_attributes(data, HUGE),
    "a dictionary entry": lambda d: patched(d, descriptor_offset(d, b"team") + 32, "<I", HUGE),
    "outside 1 to 65536": lambda d: patched(d, descriptor_offset(d, b"year") + 4, "<I", 65537),
}


@pytest.mark.parametrize("kind", ["bxnet", "zxnet"])
@pytest.mark.parametrize("cause", BINARY_COUNTS)
def test_a_binary_file_that_declares_too_much(tmp_path, kind, cause):
    teams = '#v "team" c\n#vdict "team" 1\n0 red\n0\n0\n0\n'
    path = make(tmp_path / f"huge.{kind}", kind, SAMPLE + teams)
    store(path, resealed(BINARY_COUNTS[cause](content_of(path))))
    assert_refused(path, cause)


def test_nexus_values_that_declare_too_much(tmp_path):
    engine, spec = make(tmp_path / "engine", "nexus"), make(tmp_path / "spec", "nexus-spec")
    entry = (engine / "properties.store").read_bytes().index(b"{") - 4
    nexus_engine.poke(engine / "properties.store", entry, struct.pack("<I", HUGE))
    skipped = capped("check", engine, status=1)
    assert "is lost" in skipped.stderr and skipped.peak < NOTHING
    length = (spec / "strings.store").read_bytes().index(b"Ada") - 1
    nexus_spec.change_store(spec, "strings", length, b"\xff\xff\xff\xff\x0f", paged=False)
    assert_refused(spec, "strings.store")


def test_a_nexus_store_with_more_records_than_ids(tmp_path):
    path = make(tmp_path / "sparse", "nexus-spec")
    nexus_engine.poke(path / "nodes.store", 32 * 2**32, b"\1" * 32)
    assert_refused(path, "nodes.store")


def parquet(column, **options):
    out = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(column), out, store_schema=False, **options)
    return out.getvalue()


def repeating(text, rows):
    codes = pyarrow.repeat(pyarrow.scalar(0, pyarrow.int32()), rows)
    return pyarrow.DictionaryArray.from_arrays(codes, [text])


def test_a_table_that_declares_too_many_rows(tmp_path):
    table = parquet({"edge_id": pyarrow.nulls(20_000_000)}, max_rows_per_page=2**20)
    entries = members(tmp_path) | {"structure/edges.parquet": table}
    assert_refused(write_archive(tmp_path / "rows", entries), "far more than it can hold")


def test_a_table_whose_dictionary_repeats_a_long_string(tmp_path):
    table = parquet({"node_id": repeating("x" * 1000, 200_000)})
    entries = members(tmp_path) | {"tables/_node_table.parquet": table}
    assert_refused(write_archive(tmp_path / "long", entries), "out of memory", LITTLE, 4 * NOTHING)


def test_a_matrix_that_declares_too_many_entries(tmp_path):
    def array(kind):
        grid = {"name": "regular", "configuration": {"chunk_shape": [1024]}}
        facts = {"shape": [2_000_000_000], "data_type": kind, "chunk_grid": grid, "fill_value": 0}
        rest = {"chunk_key_encoding": {"name": "default"}, "codecs": [{"name": "bytes"}]}
        return json.dumps(facts | rest).encode()

    matrix = {
        "structure/incidence.zarr/zarr.json": b'{"attributes": {"shape": [3, 2]}}',
        "structure/incidence.zarr/row/zarr.json": array("int32"),
    }
    path = write_archive(tmp_path / "matrix", members(tmp_path) | matrix)
    assert_refused(path, "does not fit what is stored")


def tar_header(name, size):
    entry = tarfile.TarInfo(name)
    entry.size = size
    return entry.tobuf()


def test_an_archive_member_that_declares_too_much(tmp_path):
    (tmp_path / "member").write_bytes(gzip.compress(tar_header("g/manifest.json", 2 * HUGE)))
    assert_refused(tmp_path / "member", "unpacks to over 128 MiB")


def test_an_archive_with_too_many_members(tmp_path):
    (tmp_path / "many").write_bytes(gzip.compress(tar_header("g/empty", 0) * 1000) * 200)
    assert_refused(tmp_path / "many", "unpacks to over 32 MiB", LITTLE, 2 * NOTHING)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (b"[" * 300 + b"]" * 300, "limit of 256 levels"),
        (b"[" + b"{}," * 3_000_000 + b"0]", "memory"),
    ],
    ids=["deep", "wide"],
)
def test_json_in_a_store(tmp_path, value, cause):
    entries = members(tmp_path) | {"uns/graph_attributes.json": b'{"a": ' + value + b"}"}
    assert_refused(write_archive(tmp_path / "json", entries), cause)


def test_gzip_that_unpacks_to_gigabytes(tmp_path):
    path = make(tmp_path / "bomb", "xnet.gz")
    path.write_bytes(path.read_bytes() + gzip.compress(b"#" * MIB) * 2000)
    assert_refused(path, "holds over 256 MiB")
    assert_refused(path, "holds over 32 MiB", LITTLE)


@pytest.mark.parametrize("codec", ["zstd", "xz", "bzip2"])
def test_other_codecs_that_unpack_to_gigabytes(tmp_path, codec):
    path = tmp_path / "bomb"
    path.write_bytes(pack(codec, HEAD.format(0).encode()) + pack(codec, b"#" * MIB) * 2000)
    assert_refused(path, f"the {codec} data holds over 32 MiB", LITTLE)


@pytest.mark.parametrize(("codec", "option"), [("zstd", "--long=26"), ("xz", "--lzma2=dict=32MiB")])
def test_a_window_that_memory_cannot_hold(tmp_path, codec, option):
    path = tmp_path / "wide"
    path.write_bytes(pack(codec, HEAD.format(0).encode(), option))
    assert_refused(path, "too large a window", LITTLE)
    capped("check", path, status=0)


def test_no_edit_makes_gzip_that_could_not_be_opened(tmp_path):
    source = make(tmp_path / "g", "xnet.gz")
    source.write_bytes(source.read_bytes() + gzip.compress(b"#" * (MIB - 1) + b"\n") * 31)
    outcome = capped("put", source, "graph/attrs/a", input="x" * MIB, memory=LITTLE)
    assert "too much to be opened again" in outcome.stderr
    assert capped("cat", source, "nodes/count", memory=LITTLE, status=0).stdout == "3\n"


def test_xnet_with_millions_of_sections(tmp_path):
    path = make(tmp_path / "sections", "xnet", HEAD.format(0) + '#v "a" i\n' * 2_000_000)
    assert_refused(path, "out of memory", peak=3 * NOTHING)


@pytest.mark.parametrize("kind", ["zxnet", "xnet"])
def test_a_label_that_memory_cannot_hold(tmp_path, kind):
    label = "x" * (LITTLE // 2 + MIB)
    text = HEAD.format(1) + f'#v "a" c\n#vdict "a" 1\n0 {label}\n0\n'
    path = make(tmp_path / "label", kind, text)
    assert_refused(path, "out of memory", LITTLE, 2 * NOTHING)
    assert capped("cat", path, "nodes/count", status=0).stdout == "1\n"


def headings(count):
    return "id\t" + "\t".join(f"a{index}" for index in range(count)) + "\n"


EDITS = {
    "limit of 100000 attributes": ("nodes/table.tsv", headings(ATTRIBUTES + 1)),
    "65536": ("nodes/schema", "wide\tf32[65537]\n"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_edits_past_a_limit(tmp_path, kind):
    source = make(tmp_path / "g", kind)
    before = content(source)
    for cause, (path, text) in EDITS.items():
        outcome = capped("put", source, path, input=text)
        assert cause in outcome.stderr and outcome.peak < NOTHING
    assert content(source) == before


def test_ids_and_codes_past_their_limits(tmp_path):
    source = make(tmp_path / "g", "zxnet", SAMPLE + '#v "team" c\n0\n0\n0\n')
    assert "too large" in capped("put", source, "nodes/ids", input=f"0\n1\n2\n{HUGE}\n").stderr
    assert "code" in capped("put", source, "nodes/categories/team", input=f"{2**31}\tx\n").stderr


def test_a_block_of_vectors_that_memory_cannot_hold(tmp_path):
    source = make(tmp_path / "g", "zxnet", HEAD.format(5000))
    outcome = capped("put", source, "nodes/schema", input="wide\tf64[65536]\n")
    assert "out of memory" in outcome.stderr and outcome.peak < NOTHING


@pytest.mark.parametrize(("kind", "depth"), [("annnet", 256), ("nexus", 126)])
def test_json_depth_in_an_edit(tmp_path, mount, kind, depth):
    mounted = mount(make(tmp_path / "g", kind), through=prefix(CAP))
    mounted.write("nodes/schema", re.sub("year\t.*", "year\tjson", mounted.read("nodes/schema")))
    value = "nodes/by-id/0/attrs/year"
    for levels in (depth + 1, 1_000_000):
        assert code_of(mounted.write, value, "[" * levels + "]" * levels) == errno.EINVAL
        assert "levels" in mounted.errors()[-1]
    mounted.write(value, "[" * depth + "]" * depth)
    assert capped("cat", mounted.source, value, status=0).stdout.count("[") == depth


def test_more_input_than_memory_holds(tmp_path):
    source = make(tmp_path / "g", "xnet")
    outcome = capped("put", source, "nodes/attrs/name", input=bytes(LITTLE), memory=LITTLE)
    assert "too much to hold in memory" in outcome.stderr


def test_a_source_beyond_the_attribute_limit_opens_and_can_be_edited(tmp_path, heliosfs):
    blocks = "".join(f'#v "a{index}" i\n7\n' for index in range(ATTRIBUTES + 2))
    source = make(tmp_path / "g", "xnet", HEAD.format(1) + blocks)
    assert "limit of" in heliosfs("put", source, "nodes/attrs/new", input="1\n", status=1).stderr
    heliosfs("put", source, "nodes/attrs/a5", input="8\n")
    assert '#v "a4" i\n7\n#v "a5" i\n8\n' in source.read_text()


def test_scratch_space_is_shared_and_comes_back(tmp_path, mount, state_home):
    mounted = mount(make(tmp_path / "g", "xnet"), through=prefix(LITTLE))
    third = b"x" * (LITTLE // 6)
    mounted.write("a.tmp", third)
    mounted.write("b.tmp", third)
    assert code_of(mounted.write, "c.tmp", third * 2) == errno.ENOSPC
    assert "c.tmp" in mounted.errors()[-1] and "over 32 MiB" in mounted.errors()[-1]
    (mounted / "c.tmp").unlink()

    # With no room for a copy, refused text goes to the state folder.
    assert code_of(mounted.write, "nodes/attrs/year", third[: 8 * MIB]) == errno.EINVAL
    (rescued,) = state_home.glob("heliosfs/*/rescued/*")
    assert str(rescued) in mounted.errors()[-1] and rescued.read_bytes() == third[: 8 * MIB]

    (mounted / "a.tmp").unlink()
    (mounted / "b.tmp").write_bytes(b"")
    mounted.write("c.tmp", third * 2)
    assert (mounted / "c.tmp").read_bytes() == third * 2
    (mounted / "c.tmp").unlink()


def test_a_file_cannot_be_made_huge_at_a_stroke(tmp_path, mount):
    mounted = mount(make(tmp_path / "g", "xnet"), through=prefix(CAP))
    mounted.write("a.tmp", b"")
    assert code_of(os.truncate, mounted / "a.tmp", 2**30 + 1) == errno.EFBIG
    assert "a hole" in mounted.errors()[-1]
