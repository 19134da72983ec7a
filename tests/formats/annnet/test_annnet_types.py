"""An edit changes neither the type of another column nor how another row reads."""

import datetime as dt
import json
import uuid
from decimal import Decimal

import annnet
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from annnet_stores import Store

TABLE = "tables/_node_table.parquet"
COLUMNS = {
    "name": pa.array("xyz"),
    "spare": pa.array([1, 2, 3], pa.int8()),
    "wait": pa.array([dt.timedelta(hours=1)] * 3),
    "when": pa.array([dt.datetime(2020, 1, 1, 12)] * 3, pa.timestamp("us", "Asia/Tokyo")),
    "sort": pa.array("uvu").dictionary_encode(),
    "day": pa.array([dt.date(2020, 1, 1)] * 3),
    "clock": pa.array([dt.time(1, 2)] * 3),
    "price": pa.array([Decimal("1.50")] * 3),
    "numbers": pa.array([[1, 2], [3], []]),
    "days": pa.array([[dt.date(2020, 1, 1)]] * 3),
    "pair": pa.array([[1, 2]] * 3, pa.list_(pa.int64(), 2)),
    "record": pa.array([{"k": 1}, {"k": 2}, {"k": 3}]),
    "blank": pa.array([[None], [], []]),
}


def table_of(**columns):
    return pa.table({"node_id": list("abc"), **columns})


@pytest.fixture
def store(tmp_path, heliosfs):
    path = tmp_path / "g"
    heliosfs("create", "--format", "annnet", path)
    heliosfs("put", path, "nodes/ids", input="a\nb\nc\n")
    grade = pl.Series("grade", ["lo", "hi;", "lo"], pl.Enum(["lo", "hi;", "mid"]))
    pl.from_arrow(table_of(**COLUMNS)).with_columns(grade).write_parquet(path / TABLE)
    return path


def frame(store):
    return pl.read_parquet(store / TABLE)


def put(heliosfs, store, name, text, **more):
    return heliosfs("put", store, f"nodes/by-id/a/attrs/{name}", input=text + "\n", **more)


EDITS = [
    "echo new > by-id/a/attrs/name",
    "echo 300 > by-id/a/attrs/spare",
    "cp attrs/name attrs/copy",
    "mv attrs/name attrs/title",
    "rm attrs/spare",
    "mkdir by-id/d",
    "echo w > by-id/a/attrs/sort",
    "echo mid > by-id/a/attrs/grade",
    "echo 5 > by-id/a/attrs/wait",
    "echo 2021-02-03T04:05:06Z > by-id/a/attrs/when",
    "echo [3,4] > by-id/a/attrs/pair",
]


@pytest.mark.parametrize("writer", ["polars", "pyarrow"])
def test_columns_keep_their_arrow_types(store, mount, writer):
    if writer == "pyarrow":
        pq.write_table(frame(store).to_arrow(), store / TABLE)
    names = [name for name in frame(store).columns if name not in ("name", "spare")]
    before, arrow = frame(store)[names], pq.read_table(store / TABLE, columns=names)
    mounted = mount(store)
    for edit in EDITS:
        mounted.sh(f"cd nodes && {edit}")
        assert frame(store)[names].schema == before.schema, edit
        assert frame(store)[names][1:3].equals(before[1:3])
        now = pq.read_table(store / TABLE, columns=names)
        assert now.schema == arrow.schema and now[1:3].to_pylist() == arrow[1:3].to_pylist()
    mounted.sh("mv nodes/attrs/wait nodes/attrs/pause")
    assert frame(store)["pause"].to_list()[:2] == [dt.timedelta(0, 0, 5), dt.timedelta(hours=1)]
    assert frame(store)["grade"][0] == "mid"


def test_annnet_reads_a_duration_after_an_edit_of_text(store, heliosfs):
    put(heliosfs, store, "name", "new")
    assert annnet.AnnNet.read(store).attrs.row("nodes", "b")["wait"] == dt.timedelta(hours=1)


def test_pandas_keeps_its_dtypes(store, mount):
    counts = pd.array([2**60 + 1, None, 3], "Int64")
    pd.DataFrame({"node_id": list("abc"), "n": counts, "m": counts}).to_parquet(store / TABLE)
    mount(store).sh("cd nodes; mv attrs/n attrs/k; sed -i '/^m/s/i64/string/' schema")
    read = pd.read_parquet(store / TABLE)
    assert read["k"].array.equals(counts) and read["m"][2] == "3"


def test_a_required_column_keeps_its_type_when_a_node_is_added(store, heliosfs):
    fields = [pa.field("node_id", pa.string()), pa.field("wait", pa.duration("us"), False)]
    pq.write_table(table_of(wait=COLUMNS["wait"]).cast(pa.schema(fields)), store / TABLE)
    heliosfs("put", store, "nodes/ids", input="a\nb\nc\nd\n")
    assert frame(store)["wait"].to_list() == [dt.timedelta(hours=1)] * 3 + [None]


REFUSED = [
    ("day", "2020-02-30", "YYYY-MM-DD"),
    ("clock", "25:00:00", "HH:MM:SS"),
    ("when", "2020-01-01T12:00:00", "YYYY-MM-DDTHH:MM:SS[.ffffff]Z"),
    ("price", "1.505", "3 digits, 2 after the point"),
    ("grade", "top", "limited set of labels"),
    ("numbers", "[1.5]", "[i64]"),
    ("numbers", "[1,true]", "retype the attribute to string"),
    ("days", "[1]", "[date as YYYY-MM-DD]"),
    ("pair", "[1]", "certain lengths"),
    ("record", '{"k":1,"new":2}', '{"k": i64}'),
]


def test_a_value_that_would_change_other_rows_is_refused(store, heliosfs):
    before = Store(store).members()
    for name, text, form in REFUSED:
        message = put(heliosfs, store, name, text, status=1).stderr
        assert form in message and name in message and text.split('"')[0] in message
    heliosfs("put", store, "nodes/attrs/day", input="2021-01-01\n2021-01-02\nsoon\n", status=1)
    assert Store(store).members() == before
    pq.write_table(table_of(key=pa.array([uuid.uuid4().bytes] * 3, pa.uuid())), store / TABLE)
    assert "UUID" in put(heliosfs, store, "key", "12-34", status=1).stderr


def test_the_codes_of_a_categorical_widen_to_count_its_labels(store, heliosfs):
    labels = [f"label {number}" for number in range(127)]
    column = pa.DictionaryArray.from_arrays(pa.array([2, 1, 0], pa.int8()), labels)
    pq.write_table(table_of(sort=column), store / TABLE)
    for label, codes in (("one more", pa.int8()), ("and another", pa.int32())):
        put(heliosfs, store, "sort", label)
        labels.append(label)
        saved = pq.read_table(store / TABLE)["sort"].chunk(0)
        assert (saved.type.index_type, saved.dictionary.to_pylist()) == (codes, labels)
        assert frame(store)["sort"].to_list() == [label, "label 1", "label 0"]


@pytest.mark.parametrize("with_schema", [True, False])
@pytest.mark.parametrize(
    ("edit", "values", "more"),
    [
        ("echo low > by-id/a/attrs/c", ["low", "low", "high"], []),
        ("echo top > by-id/b/attrs/c", ["high", "top", "high"], ["top"]),
        ("rmdir by-id/b", ["high", "high"], []),
        (
            "mv attrs/c attrs/d; echo mid > by-id/c/attrs/d; mv attrs/d attrs/c",
            ["high", "low", "mid"],
            [],
        ),
    ],
)
def test_an_ordered_categorical_keeps_its_order(store, mount, with_schema, edit, values, more):
    order = ["low", "mid", "high"]
    column = pd.Categorical(["high", "low", "high"], order, ordered=True)
    table = pa.Table.from_pandas(pd.DataFrame({"node_id": list("abc"), "c": column}))
    with pq.ParquetWriter(store / TABLE, table.schema, store_schema=with_schema) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(table.schema.metadata)  # all that fastparquet writes
    mount(store).sh(f"cd nodes; {edit}")
    saved = pd.read_parquet(store / TABLE, read_dictionary=None if with_schema else ["c"])["c"]
    assert (list(saved), list(saved.cat.categories)) == (values, order + more)
    assert saved.cat.ordered == with_schema
    note = json.loads(pq.read_metadata(store / TABLE).metadata[b"pandas"])["columns"][1]
    assert note["metadata"] == {"num_categories": len(order + more), "ordered": True}


@pytest.mark.parametrize(
    ("kind", "lowest", "highest"), [(pl.Int128, -(2**127), 2**127 - 1), (pl.UInt128, 0, 2**128 - 1)]
)
def test_integers_of_128_bits(store, heliosfs, kind, lowest, highest):
    values = pl.Series([7, lowest, highest], dtype=kind)
    lists = pl.Series([[7], [highest], None], dtype=pl.List(kind))
    pl.DataFrame({"node_id": list("abc"), "v": values, "l": lists}).write_parquet(store / TABLE)
    assert heliosfs("cat", store, "nodes/attrs/v").stdout == f"7\n{lowest}\n{highest}\n"
    for text in (str(lowest - 1), str(highest + 1), "2.50", "sixteen letters!"):
        assert "integer of 128 bits" in put(heliosfs, store, "v", text, status=1).stderr
    put(heliosfs, store, "v", str(2**80))
    put(heliosfs, store, "l", f'["{lowest}"]')
    assert frame(store)["v"].equals(pl.Series([2**80, lowest, highest], dtype=kind))
    assert frame(store)["l"].to_list() == [[lowest], [highest], None]


def test_bytes_take_what_text_does_not(store, mount):
    columns = {"raw": [b"\xff\0", None, b"a"], "text": list("xyz")}
    pq.write_table(table_of(**columns, pair=pa.array([b"ab"] * 3, pa.binary(2))), store / TABLE)
    mounted = mount(store)
    mounted.sh("cd nodes; mv attrs/raw attrs/blob; sed -i 's/\\tz$/\\tw/' table.tsv; echo d >> ids")
    (mounted / "nodes/by-id/b/attrs/blob").write_bytes(b"\xfe\n")
    mounted.write("nodes/attrs/pair", "\\xff\\xfe\nab\nab\n\\N\n")
    for name, reason in (("text", "not UTF-8"), ("pair", "2 bytes")):
        with pytest.raises(OSError):
            mounted.write(f"nodes/attrs/{name}", "ab\n\\xff\nab\n\\N\n")
        assert reason in mounted.errors()[-1]
    assert pq.read_table(store / TABLE).drop_columns("node_id").to_pydict() == {
        "blob": [b"\xff\0", b"\xfe", b"a", None],
        "text": [*"xyw", None],
        "pair": [b"\xff\xfe", b"ab", b"ab", None],
    }


def test_the_ways_forward(store, mount):
    mount(store).sh(
        r"""cd nodes
        printf '[1.5]\n[3.0]\n[]\n' > attrs/numbers
        echo '["x"]' > by-id/b/attrs/blank
        printf '[1]\n[2]\n[3]\n' > attrs/pair
        sed -i '/^record/s/json/string/' schema; echo any > by-id/a/attrs/record
        sed 1s/.*/soon/ attrs/day > attrs/text; rm attrs/day; mv attrs/text attrs/day"""
    )
    assert frame(store)["numbers", "blank", "pair", "record", "day"].rows() == [
        ([1.5], [None], [1], "any", "soon"),
        ([3.0], ["x"], [2], '{"k":2}', "2020-01-01"),
        ([], [], [3], '{"k":3}', "2020-01-01"),
    ]


def test_a_column_made_in_this_mount_is_protected_too(store, mount):
    mounted = mount(store)
    mounted.append("nodes/schema", "fresh\tjson\n")
    mounted.write("nodes/attrs/fresh", "[1]\n[2]\n\\N\n")
    with pytest.raises(OSError):
        mounted.write("nodes/by-id/a/attrs/fresh", "[1.5]\n")
    assert frame(store)["fresh"].dtype == pl.List(pl.Int64)
    assert mounted.read("nodes/attrs/fresh") == "[1]\n[2]\n\\N\n"


@pytest.mark.parametrize("bare", [False, True])
def test_values_of_no_common_shape_are_read_as_text(store, mount, bare):
    if bare:
        pq.write_table(table_of(), store / TABLE, store_schema=False)
    mounted = mount(store)
    mounted.append("nodes/schema", "mixed\tjson\n")
    mounted.write("nodes/attrs/mixed", '[1,"x"]\n2\n\\N\n')
    mounted.write("nodes/by-id/c/attrs/mixed", "{}\n")
    assert frame(store)["mixed"].to_list() == ['[1,"x"]', "2", "{}"]


def test_attributes_named_like_our_own_columns_are_shown(store, heliosfs, tmp_path):
    pq.write_table(table_of(_layers=list("xyz"), _slices=[1, 2, 3]), store / TABLE)
    edges = pa.table({"edge_id": ["e"], "_coefficients": [1], "weight": [2]})
    pq.write_table(edges, store / "tables/_edge_table.parquet")
    listed = heliosfs("ls", store, "edges/attrs")
    assert "%5Fcoefficients" in listed.stdout and '"weight" is kept' in listed.stderr
    put(heliosfs, store, "%5Flayers", "mine")
    put(heliosfs, store, "%5Fslices", "7")
    assert frame(store).row(0, named=True) == {"node_id": "a", "_layers": "mine", "_slices": 7}
    for name in ("copy.annnet", "copy.zxnet"):
        heliosfs("convert", store, tmp_path / name)
        assert heliosfs("cat", tmp_path / name, "nodes/attrs/%5Flayers").stdout == "mine\ny\nz\n"
