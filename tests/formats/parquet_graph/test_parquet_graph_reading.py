"""Opening folders of Parquet tables, and refusing those that are no graph."""

import errno
import itertools

import duckdb
import pyarrow
import pyarrow.parquet
import pytest
from parquet_folders import IDS, counted, rows_of, tables, write, write_parts

from support.graphs import sample_graph, save_with_helios
from support.plain_graphs import shown

LAYOUTS = ["files", "parts", "hive", "duckdb"]


@pytest.mark.parametrize(("ids", "layout"), list(itertools.product(IDS, LAYOUTS)))
def test_each_layout_with_each_kind_of_id(heliosfs, mount, tmp_path, ids, layout):
    folder = write(tmp_path / "g", written := tables(IDS[ids]), layout)
    graph = shown(mount(folder))
    assert graph.directed and graph.types["edges"] == {"cost": "f64", "year": "i32"}
    for name, rows in rows_of(graph).items():
        assert counted(rows) == counted(written[name].to_pylist())
    heliosfs("check", folder)


@pytest.mark.parametrize("ids", IDS)
def test_without_a_vertex_table(mount, tmp_path, ids):
    edges = tables(IDS[ids])["edges"].rename_columns(["Source", "Target", "cost", "year"])
    mounted = mount(write(tmp_path / "g", {"edges": edges}, "parts"))
    assert sorted(mounted.lines("nodes/ids")) == sorted(map(str, IDS[ids]))
    assert mounted.lines("edges/list")[1] == f"{IDS[ids][1]}\t{IDS[ids][2]}"


@pytest.mark.parametrize("order", [1, -1])
def test_blocks_that_span_parts(heliosfs, tmp_path, order):
    ids = list(range(0, 20_000, 2))[::order]
    for name, table in tables(ids).items():
        write_parts(tmp_path / "g" / name, table, 7, row_group_size=1000, data_page_size=700)
    names = heliosfs("cat", tmp_path / "g", "nodes/attrs/name").stdout.splitlines()
    assert names == [f"name {n}" for n in range(len(ids))][::order]
    ends = heliosfs("cat", tmp_path / "g", "edges/list").stdout.splitlines()
    assert ends[len(ids) :] == [f"{a}\t{b}" for a, b in zip(ids, ids[::-1], strict=True)]


def test_partition_values_are_decoded(heliosfs, tmp_path):
    kinds = ["a/b=c", "Zoë 100%", None, "NULL?"]
    graph = tables(list(range(4)))
    graph["vertices"] = pyarrow.table({"id": range(4), "kind": kinds})
    for layout in "hive", "duckdb":
        folder = write(tmp_path / layout, graph, layout)
        assert heliosfs("cat", folder, "nodes/attrs/kind").stdout == "a/b=c\nZoë 100%\n\\N\nNULL?\n"


@pytest.mark.parametrize("parts", [None, 1, 4, 9])
def test_our_own_export(heliosfs, tmp_path, parts):
    source = save_with_helios(sample_graph(), tmp_path / "g.zxnet")
    heliosfs("convert", *["--parts", parts] * bool(parts), source, copy := tmp_path / "g.parquet")
    for path in "nodes/ids", "edges/list", "edges/attrs/weight", "graph/directed":
        assert heliosfs("cat", copy, path).stdout == heliosfs("cat", source, path).stdout
    assert len(list(copy.glob("edges.parquet/part-*.parquet"))) == (parts or 0)
    count = len(pyarrow.parquet.read_table(copy / "edges.parquet"))
    assert heliosfs("cat", source, "edges/count").stdout == f"{count}\n"


def test_parts_is_only_for_parquet(heliosfs, tmp_path):
    for count, name, cause in (2, "g.zxnet", "is for Parquet"), (0, "g.parquet", "takes 1 to"):
        assert cause in heliosfs("convert", "--parts", count, "g", name, status=2).stderr


def test_an_export_has_statistics(heliosfs, tmp_path):
    values = {
        "low": [-3, None, 7, 2],
        "unsigned": pyarrow.array([1, 2**63 + 1, None, 5], pyarrow.uint64()),
        "real": [0.0, 2.5, None, 1.0],
        "odd": [1.0, float("nan"), None, 0.5],
        "text": ["b", "é", None, "ab"],
    }
    graph = tables(list(range(4))) | {"vertices": pyarrow.table({"id": range(4)} | values)}
    heliosfs("convert", write(tmp_path / "g", graph, "files"), tmp_path / "copy.parquet")
    group = pyarrow.parquet.read_metadata(tmp_path / "copy.parquet/vertices.parquet").row_group(0)
    found = {
        column.path_in_schema: (column.statistics.min, column.statistics.max)
        for column in map(group.column, range(1, group.num_columns))
        if column.statistics.null_count == 1
    }
    assert found == {
        "low": (-3, 7),
        "odd": (None, None),
        "real": (0, 2.5),
        "text": ("ab", "é"),
        "unsigned": (1, 2**63 + 1),
    }


@pytest.fixture
def rising(tmp_path):
    """Edges whose numbers rise from part to part, in row groups that end inside blocks."""
    rows = range(30_000)
    edges = {"src": [0] * len(rows), "dst": [0] * len(rows), "n": rows}
    edges["x"] = [None if n % 7 == 0 else n / 4 for n in rows]
    write_parts(tmp_path / "g/edges", pyarrow.table(edges), 3, row_group_size=3000)
    return tmp_path / "g"


@pytest.mark.parametrize(
    "query",
    [
        *("n > 29000", "n >= 8999", "n < 4096", "n <= 4096", "n == 12288", "n != 5"),
        *("x > 7499.5", "NOT x > 7000", "NOT (n < 9 OR x > 7000)"),
    ],
)
def test_skipping_row_groups_changes_no_answer(heliosfs, rising, query):
    ((count,),) = duckdb.sql(
        f"select count(*) from '{rising}/edges/*.parquet' where {query}"
    ).fetchall()
    assert heliosfs("cat", rising, f"where-edge/{query}/edges/count").stdout == f"{count}\n"


def test_a_query_does_not_read_what_statistics_rule_out(heliosfs, rising):
    part = rising / "edges/part-0.parquet"
    chunk = pyarrow.parquet.read_metadata(part).row_group(0).column(2)
    with part.open("r+b") as file:
        file.seek(chunk.dictionary_page_offset)
        file.write(b"\xff" * chunk.total_compressed_size)
    assert heliosfs("cat", rising, "where-edge/n >= 20000/edges/count").stdout == "10000\n"
    assert "part-0.parquet" in heliosfs("cat", rising, "edges/attrs/n", status=1).stderr


def replace_column(path, name, values):
    table = pyarrow.parquet.read_table(path)
    table = table.drop_columns([name] if name in table.column_names else [])
    pyarrow.parquet.write_table(table.append_column(name, [values]) if values else table, path)


@pytest.mark.parametrize("ids", ["counted", "shuffled", "strings"])
@pytest.mark.parametrize(
    ("part", "column", "values", "cause"),
    [
        ("edges/part-1.parquet", "cost", lambda _: ["x"] * 8, '"cost" (string) has another'),
        ("edges/part-1.parquet", "cost", lambda _: None, 'lacks the column "cost"'),
        ("edges/part-2.parquet", "more", lambda _: [1] * 8, 'lacks the column "more"'),
        ("vertices/part-2.parquet", "id", lambda ids: ids[8:11] + ids[1:2], "row 2 of vertices/"),
        ("edges/part-2.parquet", "dst", lambda ids: [ids[0], ids[-1] * 25] * 4, "row 2: its dst"),
        ("edges/part-1.parquet", "src", lambda ids: [ids[0], None] * 4, "row 2: its src is null"),
    ],
)
def test_bad_input_names_the_file(heliosfs, tmp_path, ids, part, column, values, cause):
    folder = write(tmp_path / "g", tables(IDS[ids]), "parts")
    replace_column(folder / part, column, values(IDS[ids]))
    message = heliosfs("info", folder, status=1).stderr
    assert part in message and cause in message, message


@pytest.mark.parametrize("size", [0, 3, 500])
def test_a_cut_part(heliosfs, tmp_path, size):
    part = write(tmp_path / "g", tables(IDS["counted"]), "parts") / "edges/part-1.parquet"
    part.write_bytes(part.read_bytes()[:size])
    message = heliosfs("info", tmp_path / "g", status=1).stderr
    assert str(part) in message and "cut short" in message


def test_an_edge_to_no_vertex_in_a_large_table_fails_when_it_is_read(heliosfs, mount, tmp_path):
    edges = pyarrow.table({"src": [0] * 300_000, "dst": [0] * 299_999 + [9]})
    folder = write(
        tmp_path / "g", {"vertices": pyarrow.table({"id": [0]}), "edges": edges}, "files"
    )
    with pytest.raises(OSError) as failure:
        mount(folder, "-r").read("edges/list")
    assert failure.value.errno == errno.EIO
    assert "edges.parquet: row 300000: " in heliosfs("check", folder, status=1).stderr


@pytest.mark.parametrize(
    ("path", "cause"),
    [("edges/_delta_log/0.json", "_delta_log"), ("edges.parquet/x", "both edges.parquet and")],
)
def test_a_folder_that_could_be_misread_is_refused(heliosfs, tmp_path, path, cause):
    folder = write(tmp_path / "g", tables(IDS["counted"]), "parts")
    (folder / path).parent.mkdir()
    (folder / path).touch()
    assert cause in heliosfs("info", folder, status=1).stderr


def test_a_lone_table_is_told_the_way(heliosfs, tmp_path):
    folder = write(tmp_path / "g", tables(IDS["counted"]), "files")
    assert "name the folder" in heliosfs("info", folder / "edges.parquet", status=1).stderr
