"""Parquet files written to nodes/update and edges/update."""

import datetime
import decimal
import errno
import io
import random

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from support.checks import assert_holds, logged, refused, saves, untouched
from support.graphs import chain_graph, sample_graph, save_with_helios
from support.mounts import Mount

ALL = [0, 1, 2, 3, 4]


def parquet(columns, **options) -> bytes:
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, **options)
    return file.getvalue()


def schema(mounted, scope="nodes"):
    return dict(line.split("\t")[:2] for line in mounted.lines(f"{scope}/schema"))


@pytest.fixture
def friends(mount, tmp_path) -> Mount:
    return mount(save_with_helios(sample_graph(), tmp_path / "graph.zxnet"))


def test_helios_reads_what_came_by_id_by_name_and_by_ends(mounted, expected):
    with saves(mounted.source, 4):
        mounted.write("nodes/update", parquet({"year": [7, None, 9], "id": [4, 0, 1]}))
        mounted.append("key/label/nodes/update", parquet({"label": ["Di"], "team": ["red"]}))
        mounted.write("edges/update", parquet({"src": [3], "dst": [1], "weight": [0.25]}))
        by_name = {"src": ["Ada"], "dst": ["Cy"], "id": [0], "weight": [3]}
        mounted.write("key/label/edges/update", parquet(by_name))
    expected.attrs["nodes"]["year"].values.update({4: 7, 1: 9})
    expected.attrs["nodes"]["team"].values[3] = "red"
    expected.attrs["edges"]["weight"].values.update({3: 0.25, 0: 3.0})
    expected.edges[0] = (0, 2)
    assert_holds(mounted, expected)


def test_new_attributes_take_the_types_of_the_columns(friends):
    columns = {
        "f64": (pa.float64(), 1.0, "1"),
        "f32": (pa.float32(), 0.1, "0.1"),
        "i64": (pa.int64(), 1, "1"),
        "u64": (pa.uint64(), 2**64 - 1, str(2**64 - 1)),
        "i32": (pa.int16(), -1, "-1"),
        "string": (pa.string(), "007", "007"),
        "string day": (pa.date32(), datetime.date(2024, 2, 29), "2024-02-29"),
        "string price": (pa.decimal128(9, 2), decimal.Decimal("1.50"), "1.50"),
        "string list": (pa.list_(pa.string()), ["a\tb"], r'["a\\tb"]'),
        "f64[2]": (pa.list_(pa.float64()), [0.5, 2.0], "0.5 2"),
    }
    arrays = {name: pa.array([value] * 5, type) for name, (type, value, _) in columns.items()}
    friends.write("nodes/update", parquet({"id": ALL, **arrays}))
    for name, (_, _, text) in columns.items():
        assert schema(friends)[name] == name.split()[0]
        assert friends.lines(f"nodes/attrs/{name}") == [text] * 5


def test_nulls_and_rows_left_out_are_as_empty_cells(mount, friends, tmp_path):
    other = mount(save_with_helios(sample_graph(), tmp_path / "other.zxnet"))
    other.write("nodes/update", "id,label,n,x,s,b\n0,,1,0.5,a,true\n1,B,,,,\n")
    columns = {"id": [0, 1], "label": [None, "B"], "n": [1, None], "x": [0.5, None]}
    friends.write("nodes/update", parquet({**columns, "s": ["a", None], "b": [True, None]}))
    assert friends.lines("nodes/attrs/n") == ["1"] + ["nan"] * 4
    for name in ("nodes/schema", "nodes/table.tsv"):
        assert friends.read(name) == other.read(name)
    assert 'column "n": this format cannot store a missing value' in friends.log()


def test_no_string_is_taken_for_anything_else(friends):
    texts = ["", "  ", "\\N", '""', "# a\tb\r\n"]
    friends.write("nodes/update", parquet({"label": texts, "new": texts, "id": ALL}))
    for name in ("label", "new"):
        values = [friends.read(f"nodes/by-id/{id}/attrs/{name}") for id in ALL]
        assert values == [text + "\n" for text in texts]
    friends.write("nodes/attrs/label", "label\n# b\nc\nd\ne\n")
    friends.write(
        "key/label/nodes/update", parquet({"label": ["label", "# b"], "new": ["new"] * 2})
    )
    assert friends.lines("nodes/attrs/new")[:2] == ["new", "new"]


def test_lists_fill_vectors_sets_and_json(heliosfs, mount, friends, tmp_path):
    friends.append("nodes/schema", "tags\tmulticategory\n")
    lists = {"id": [0, 1], "position": [[1, 2], None], "tags": [["a;b", "c"], []]}
    friends.write("nodes/update", parquet(lists))
    assert friends.lines("nodes/attrs/position")[:2] == ["1 2", "1.5 -2"]
    assert friends.lines("nodes/attrs/tags")[:2] == ["a\\;b;c", ""]
    with refused(friends, 'update:2: column "tags"', "does not fit"):
        friends.write("nodes/update", parquet({"id": [0, 1], "tags": [None, {"a": 1}]}))

    heliosfs("convert", friends.source, tmp_path / "out.parquet")
    with untouched(friends.source):
        friends.sh(f"cp {tmp_path}/out.parquet/vertices.parquet nodes/update")
        friends.sh(f"cp {tmp_path}/out.parquet/edges.parquet edges/update")

    (tmp_path / "g.json").write_text('{"nodes": [{"id": 0}, {"id": 1}], "links": []}')
    mounted = mount(tmp_path / "g.json")
    mounted.write("nodes/update", parquet({"id": [0], "more": [{"a": ["\n"]}], "n": [2**60]}))
    mounted.write("nodes/update", parquet({"id": [1], "more": ["text"]}))
    assert mounted.lines("nodes/attrs/more") == ['{"a":["\\n"]}', '"text"']
    assert mounted.lines("nodes/attrs/n") == [str(2**60), "\\N"]


def test_programs_write_straight_to_the_file(heliosfs, friends, tmp_path):
    pq.write_table(pa.table({"id": [0], "year": [1]}), friends / "nodes/update")
    duckdb.sql(f"COPY (SELECT 1 AS id, 2 AS year) TO '{friends}/nodes/update' (FORMAT parquet)")
    duckdb.sql(f"COPY (SELECT 'Cy' AS id, 3 AS year) TO '{tmp_path}/cy.parquet'")
    friends.unmount()
    table = (tmp_path / "cy.parquet").read_bytes()
    heliosfs("put", friends.source, "key/label/nodes/update", input=table)
    assert heliosfs("cat", friends.source, "nodes/attrs/year").stdout.startswith("1\n2\n3\n1977")


def test_a_text_table_may_start_with_the_magic(friends):
    friends.write("nodes/update", "PAR1,id\nx,0\n")
    assert friends.lines("nodes/attrs/PAR1")[0] == "x"


@pytest.mark.parametrize(
    "command", ["cat {}/*.part", "for part in {}/*.part; do cat $part; done", "cat {}/*.part | cat"]
)
def test_joined_parts_are_one_edit(mount, tmp_path, command):
    mounted = mount(save_with_helios(chain_graph(10_000), tmp_path / "chain.zxnet"))
    table = pa.table({"id": range(10_000), "n": range(0, 20_000, 2), "s": ["PAR1PAR1"] * 10_000})
    for number, (start, size) in enumerate([(0, 0), (0, 9000), (0, 0), (9000, 1000), (0, 0)]):
        part = parquet(table.slice(start, size), compression="none", use_dictionary=False)
        (tmp_path / f"{number}.part").write_bytes(part)
    with untouched(mounted.source):
        mounted.sh(f"cp {tmp_path}/0.part nodes/update")
    with saves(mounted.source, 1):
        mounted.sh(command.format(tmp_path) + " > nodes/update")
    assert schema(mounted)["n"] == "i64"
    assert mounted.lines("nodes/attrs/n") == [str(2 * id) for id in range(10_000)]


@pytest.mark.parametrize("compression", ["none", "snappy"])
def test_a_value_may_end_a_page_with_the_magic(friends, compression):
    table = {"gene": ["PAR1"], "id": [0], "last": ["PAR1"]}
    friends.write("nodes/update", parquet(table, compression=compression))
    assert friends.lines("nodes/attrs/gene")[0] == "PAR1"


def test_bad_parts_are_refused_whole(friends, tmp_path):
    first, second = (parquet({"id": [id], "year": [id]}) for id in (0, 1))
    for data, reason in [
        (first[:-1], "file 1: the Parquet table is damaged: it is cut short"),
        (first[:-20] + parquet({"id": []}), "update: file 1"),
        (first + second[:4], "update: file 2"),
        (first + b"junk" + second[4:], "update: file 2"),
        (first + parquet({"id": [1], "year": ["1"]}), 'files 1 and 2 differ at column 2, "year"'),
        (first + parquet({"id": [1]}), "differ at column 2"),
        (first + parquet({"id": [0], "year": [5]}), 'update:2: column "year": this row has "5"'),
        (parquet({"id": [0, 1], "year": [1, 2**40]}), 'update:2: column "year"'),
        (parquet({"id": [7, None], "year": [1, 2]}), "no row matches"),
    ]:
        with refused(friends, reason):
            friends.write("nodes/update", data)
    with refused(friends, "update: file 1"):
        friends.write("nodes/update", first[:4] + b"\x15" + b"\n" * 100)

    for size in range(5, len(first), 23):
        with refused(friends, "update: file 1"):
            friends.write("nodes/update", first[:size] + second)

    (tmp_path / "first").write_bytes(first)
    with logged(friends, "some parts of the table may be lacking"):
        friends.sh(f"{{ cat {tmp_path}/first; dash -c 'kill $$' || :; }} > nodes/update")


def test_damage_anywhere_is_refused_or_harmless(friends):
    whole = parquet({"id": ALL, "s": list("abcde"), "v": [[0.5, 1.5]] * 5}, compression="none")
    dice = random.Random(1)
    for _ in range(40):
        with untouched(friends.source), pytest.raises(OSError, check=is_refusal):
            friends.write("nodes/update", whole[: dice.randrange(1, len(whole))])
    for _ in range(40):
        damaged = bytearray(whole)
        damaged[dice.randrange(len(whole))] = dice.randrange(256)
        try:
            friends.write("nodes/update", bytes(damaged))
        except OSError as error:
            assert is_refusal(error)
    assert friends.lines("nodes/attrs/label") == ["Ada", "Bo", "Cy", "Di", "Ed"]


def is_refusal(error):
    return error.errno == errno.EINVAL
