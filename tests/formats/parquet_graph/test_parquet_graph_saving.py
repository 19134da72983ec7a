"""Edits of a folder of Parquet tables, as pyarrow and DuckDB read them."""

import datetime
import decimal
import itertools
import shutil
from random import Random

import pyarrow
import pyarrow.parquet
import pytest
from parquet_folders import (
    IDS,
    counted,
    files,
    inodes,
    rows_by_duckdb,
    rows_by_pyarrow,
    rows_of,
    tables,
    write,
    write_parts,
)

from support.plain_edits import Editor
from support.plain_graphs import shown
from support.program import count_from_environment

ROUNDS = max(1, count_from_environment("HELIOSFS_SEQUENCES", 100) // 100)


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "g", tables(IDS["counted"]), "parts")


def rewritten(folder, before):
    return sorted(name for name, inode in inodes(folder).items() if before.get(name) != inode)


def assert_others_read(folder, graph):
    for name, rows in rows_of(graph).items():
        for table in folder.glob(f"{name}*"):
            assert counted(rows_by_pyarrow(table)) == counted(rows)
            assert counted(rows_by_duckdb(table)) == counted(rows)


@pytest.mark.parametrize("round", range(ROUNDS))
@pytest.mark.parametrize(
    ("ids", "layout"), list(itertools.product(IDS, ["files", "parts", "hive", "edges only"]))
)
def test_random_edits(mount, tmp_path, ids, layout, round):
    written = tables(IDS[ids])
    if layout == "edges only":
        del written["vertices"]
    folder = write(tmp_path / "g", written, layout.replace("edges only", "parts"))
    first, mounted = files(folder), mount(folder)
    editor = Editor(Random(f"{ids} {layout} {round}"), mounted)
    editor.numbered = ids != "strings"
    for _ in range(25):
        before = files(folder)
        try:
            editor.step()
        except OSError:
            assert "is partitioned by" in mounted.errors()[-1] and files(folder) == before
            editor.graph = shown(mounted)
        assert shown(mounted) == editor.graph
    assert_others_read(folder, editor.graph)
    fresh = shown(mount(shutil.copytree(folder, tmp_path / "saved"), "-r"))
    assert (fresh.directed, fresh.rows["graph"]) == (
        editor.graph.directed,
        editor.graph.rows["graph"],
    )
    for name, rows in rows_of(fresh).items():
        assert counted(rows) == counted(rows_of(editor.graph)[name])
    editor.undo_all()
    assert files(folder) == first


@pytest.mark.parametrize(
    ("path", "text", "parts"),
    [
        ("edges/by-id/9/attrs/cost", "1\n", ["edges/part-1.parquet"]),
        ("nodes/by-id/0/attrs/name", "x\n", ["vertices/part-0.parquet"]),
        ("edges/remove", "2\n", ["edges/part-0.parquet"]),
        ("edges/by-id/23/target", "5\n", ["edges/part-2.parquet"]),
        ("graph/directed", "false\n", ["edges/part-0.parquet"]),
        ("nodes/attrs/new", "1\n" * 12, [f"vertices/part-{n}.parquet" for n in range(3)]),
    ],
)
def test_only_the_touched_parts_are_rewritten(mount, folder, path, text, parts):
    mounted = mount(folder)
    mounted.append("edges/list", "1\t2\n")
    before = inodes(folder)
    mounted.write(path, text)
    assert rewritten(folder, before) == parts
    assert_others_read(folder, shown(mounted))


@pytest.mark.parametrize("codec", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
def test_types_and_codec_are_kept(mount, tmp_path, codec):
    edges = pyarrow.table(
        {
            "src": pyarrow.array([0, 1], pyarrow.int32()),
            "dst": pyarrow.array([1, 0], pyarrow.int32()),
            "small": pyarrow.array([1, 2], pyarrow.int8()),
            "day": [datetime.date(2024, 2, 29), None],
            "price": pyarrow.array([decimal.Decimal("1.50")] * 2, pyarrow.decimal128(5, 2)),
            "tags": [["a"], []],
        }
    )
    write_parts(tmp_path / "g/edges", edges, 2, compression=codec)
    mounted = mount(tmp_path / "g")
    mounted.append("edges/table.tsv", '\t0\t0\t1999-12-31\t2.25\t-8\t["b","c"]\n')
    before = pyarrow.parquet.ParquetFile(tmp_path / "g/edges/part-0.parquet")
    after = pyarrow.parquet.ParquetFile(tmp_path / "g/edges/part-1.parquet")
    assert after.schema_arrow == before.schema_arrow
    for column in range(6):
        chunks = (file.metadata.row_group(0).column(column) for file in (before, after))
        assert len({chunk.compression for chunk in chunks}) == 1
    new = [0, 0, -8, datetime.date(1999, 12, 31), decimal.Decimal("2.25"), ["b", "c"]]
    assert after.read().to_pylist() == [
        edges.to_pylist()[1],
        dict(zip(edges.column_names, new, strict=True)),
    ]


@pytest.mark.parametrize(
    ("path", "text", "cause"),
    [
        ("edges/by-id/0/attrs/small", "300\n", "integer of 8 bits"),
        ("edges/by-id/0/attrs/day", "soon\n", "date as YYYY-MM-DD"),
        ("edges/attrs/SRC", "1\n", 'has a column "src"'),
        ("nodes/ids", "-1\n-2\nx\n", 'ids in these tables are i64, and "x"'),
        ("nodes/schema", "v\tf32[3]\n", "Parquet has no type"),
    ],
)
def test_what_the_tables_cannot_take_is_refused_whole(heliosfs, tmp_path, path, text, cause):
    small, day = pyarrow.array([1], pyarrow.int8()), [datetime.date.min]
    edges = pyarrow.table({"src": [-1], "dst": [-2], "small": small, "day": day})
    first = files(folder := write(tmp_path / "g", {"edges": edges}, "files"))
    assert cause in heliosfs("put", folder, path, input=text, status=1).stderr
    assert files(folder) == first


def test_a_refusal_in_the_last_part_leaves_the_first_alone(heliosfs, tmp_path):
    edges = {"src": [0, 1], "dst": [1, 0], "small": pyarrow.array([1, 2], pyarrow.int8())}
    write_parts(tmp_path / "g/edges", pyarrow.table(edges), 2)
    before = inodes(tmp_path / "g")
    heliosfs("put", tmp_path / "g", "edges/attrs/small", input="5\n500\n", status=1)
    assert inodes(tmp_path / "g") == before and [path.name for path in tmp_path.iterdir()] == ["g"]


def test_no_stale_checksum_or_summary_is_left(heliosfs, folder):
    stale = ["edges/.part-1.parquet.crc", "edges/_metadata", "edges/._metadata.crc"]
    valid = ["edges/.part-0.parquet.crc", "edges/_SUCCESS", "vertices/_metadata", "README"]
    for name in stale + valid:
        (folder / name).write_text("x")
    heliosfs("put", folder, "edges/by-id/9/attrs/cost", input="1\n")
    assert [name for name in stale + valid if (folder / name).exists()] == valid


def test_statistics_follow_an_edit(heliosfs, folder):
    heliosfs("put", folder, "edges/by-id/9/attrs/cost", input="1000\n")
    group = pyarrow.parquet.read_metadata(folder / "edges/part-1.parquet").row_group(0)
    assert (group.column(0).statistics.max, group.column(2).statistics.max) == (10, 1000)
    assert heliosfs("cat", folder, "where-edge/cost > 999/edges/ids").stdout == "9\n"


def test_a_row_moves_to_its_partition(heliosfs, mount, tmp_path):
    folder = write(tmp_path / "g", tables(IDS["counted"]), "hive")
    mounted = mount(folder)
    mounted.write("nodes/update", "id\tkind\n0\tb\n1\tx/y\n")
    mounted.append("edges/list", "3\t4\n")
    assert (folder / "vertices/kind=x%2Fy/part-heliosfs.parquet").exists()
    assert (folder / "edges/year=__HIVE_DEFAULT_PARTITION__/part-heliosfs.parquet").exists()
    assert_others_read(folder, shown(mounted))
    heliosfs("undo", "-n", 2, mounted)
    assert sorted(path.name for path in folder.glob("vertices/*")) == ["kind=a", "kind=b"]


def test_a_vertex_table_is_made_only_when_needed(heliosfs, tmp_path):
    folder = write(
        tmp_path / "g", {"edges": pyarrow.table({"src": [0, 1], "dst": [1, 2]})}, "files"
    )
    heliosfs("put", folder, "edges/list", input="0 1\n1 2\n2 0\n")
    assert list(files(folder)) == ["edges.parquet"]
    assert "made a vertex table" in heliosfs("put", folder, "edges/remove", input="1\n2\n").stderr
    assert rows_by_pyarrow(folder / "vertices.parquet") == [{"id": 0}, {"id": 1}, {"id": 2}]


def test_a_part_that_another_program_adds_is_noticed(mount, folder):
    mounted = mount(folder)
    shutil.copy(folder / "edges/part-0.parquet", folder / "edges/part-3.parquet")
    assert mounted.read("edges/count") == "32\n"


def test_the_folder_before_a_removal_can_be_restored(heliosfs, folder):
    first = files(folder)
    heliosfs("put", folder, "nodes/remove", input="3\n")
    assert files(folder) != first
    heliosfs("undo", folder)
    assert files(folder) == first


def test_a_linked_table_is_read_only(heliosfs, folder, tmp_path):
    (folder / "edges").rename(tmp_path / "elsewhere")
    (folder / "edges").symlink_to(tmp_path / "elsewhere")
    assert heliosfs("cat", folder, "edges/count").stdout == "24\n"
    assert "is a link" in heliosfs("put", folder, "edges/remove", input="1\n", status=1).stderr
