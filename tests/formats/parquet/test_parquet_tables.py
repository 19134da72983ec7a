"""Parquet against pyarrow and polars, both ways, through tests/formats/parquet/driver.c."""

import base64
import gzip
import json
import random
import shutil
import struct
from decimal import Decimal
from itertools import accumulate

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from support.parquet_tables import MOMENT, RECORD, SPELLED, sample, spelled, write_encoded
from support.program import BINARY, assert_no_sanitizer_report, count_from_environment, run

DRIVER = BINARY.parent / "tests/formats/parquet/parquet_driver"
NULL_ROW = 2**64 - 1
NUMBERS = {"bool": "?", "i32": "i", "u32": "I", "i64": "q", "u64": "Q", "f32": "f", "f64": "d"}
SMALL_PAGES = {"data_page_size": 200, "write_batch_size": 50, "row_group_size": 3000}
WRITERS = {
    "pyarrow": pq.write_table,
    "pages": lambda *to: pq.write_table(*to, dictionary_pagesize_limit=20, **SMALL_PAGES),
    "v2": lambda *to: pq.write_table(*to, data_page_version="2.0", compression="zstd"),
    "bare": lambda *to: pq.write_table(*to, compression="none", use_dictionary=False),
    "gzip": lambda *to: write_encoded(*to, "delta", compression="gzip", **SMALL_PAGES),
    "brotli": lambda *to: write_encoded(*to, "split", compression="brotli"),
    "lz4": lambda *to: write_encoded(*to, "delta", compression="lz4", data_page_version="2.0"),
    "polars": lambda table, path: pl.from_arrow(table).write_parquet(path, row_group_size=3000),
}


def drive(*words, status=0):
    result = run(DRIVER, *words, status=status)
    assert_no_sanitizer_report(result.stderr)
    return result


def decode(kind, cell):
    if cell == "-":
        return None
    data = bytes.fromhex(cell)
    if kind in NUMBERS:
        return struct.unpack(NUMBERS[kind], data)[0]
    return json.loads(data) if kind == "json" else data.decode("utf-8", "surrogateescape")


def show(path):
    lines = (line.split("\t") for line in drive("show", path).stdout.splitlines())
    return {name: [decode(kind, cell) for cell in cells] for name, kind, *cells in lines}


def rewrite(path, mode, rows=None, change=None):
    out, numbers, lines = (path.with_suffix(end) for end in (".out", ".rows", ".lines"))
    if rows is not None:
        numbers.write_bytes(struct.pack(f"{len(rows)}Q", *rows))
    if change:
        lines.write_text("".join(line + "\n" for line in change[2]))
    more = [*change[:2], lines] if change else []
    drive("write", path, out, mode, "all" if rows is None else numbers, *more)
    return out


def assert_all_read(path, expected):
    assert pq.read_table(path).to_pydict() == expected
    assert pl.read_parquet(path).to_dict(as_series=False) == expected
    assert show(path) == expected


def refusal(path):
    return drive("read", path, status=1).stderr


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.parquet"


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("rows", [0, 4500])
def test_tables_are_read_and_written_back(path, writer, rows):
    table = sample(rows)
    WRITERS[writer](table, path)
    assert show(path) == table.to_pydict()
    for mode in ("carry", "values"):
        out = rewrite(path, mode)
        assert pq.read_table(out).to_pydict() == table.to_pydict()
        assert pl.read_parquet(out).equals(pl.read_parquet(path))
        if mode == "carry":
            assert pl.read_parquet_schema(out) == pl.read_parquet_schema(path)


def test_types_are_inferred_for_new_columns(path):
    pq.write_table(sample(300), path)
    assert_all_read(rewrite(path, "fresh"), sample(300).to_pydict())


@pytest.mark.parametrize("mode", ["carry", "values"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_rows_are_kept_dropped_and_added(path, mode, shuffled):
    table = sample(4500)
    WRITERS["pages"](table, path)
    rows = [None, *(row for row in range(4500) if row % 7), None]
    if shuffled:
        random.Random(1).shuffle(rows)
    out = rewrite(path, mode, [NULL_ROW if row is None else row for row in rows])
    assert_all_read(out, table.take(rows).to_pydict())


@pytest.mark.parametrize("mode", ["carry", "values"])
def test_a_required_column_takes_a_null_row(path, mode):
    fields = [pa.field("n", pa.int16(), False), pa.field("r", RECORD, False)]
    record = {"a": None, "b": ["x"]}
    pq.write_table(pa.table([[5], [record]], schema=pa.schema(fields)), path)
    assert_all_read(rewrite(path, mode, [NULL_ROW, 0]), {"n": [None, 5], "r": [None, record]})


@pytest.mark.parametrize("writer", ["pyarrow", "polars"])
def test_a_table_without_columns(path, writer):
    WRITERS[writer](pa.table({}), path)
    assert_all_read(rewrite(path, "carry"), {})


@pytest.mark.parametrize("options", [{}, {"store_decimal_as_integer": True}])
def test_logical_types_are_spelled_out_and_kept(path, options):
    pq.write_table(spelled(), path, **options)
    assert show(path) == {name: [cell, None] for name, (_, _, cell) in SPELLED.items()}
    for mode in ("carry", "values"):
        assert pq.read_table(rewrite(path, mode, [1, 0])) == pq.read_table(path).take([1, 0])


def test_the_spelling_of_nested_text_and_floats(path):
    pq.write_table(pa.table({"r": [{"s": "\r\n\t\b", "f": [1.0, -0.0, 1e21, float("nan")]}]}), path)
    cell = bytes.fromhex(drive("show", path).stdout.split()[-1])
    assert cell == rb'{"s":"\u000d\n\t\u0008","f":[1.0,-0.0,1e+21,NaN]}'


def test_old_timestamps(path):
    pq.write_table(pa.table({"t": [MOMENT]}), path, use_deprecated_int96_timestamps=True)
    assert show(path) == {"t": ["1969-12-31T23:59:58.250000000"]}
    assert pq.read_table(rewrite(path, "values")) == pq.read_table(path)


def test_untouched_chunks_are_copied_and_notes_are_kept(path):
    table = sample(4500).replace_schema_metadata({"note": "kept"})
    WRITERS["pages"](table, path)
    assert b"ARROW:schema" in pq.read_metadata(rewrite(path, "carry", [1, 2])).metadata
    out = rewrite(path, "carry", change=("added", "i32", ["4"]))
    assert pq.read_schema(out).metadata == {b"note": b"kept"}
    first_group = pq.read_metadata(path).row_group(0)
    size = sum(first_group.column(i).total_compressed_size for i in range(first_group.num_columns))
    assert out.read_bytes()[:size] == path.read_bytes()[:size]
    assert_all_read(out, {**table.to_pydict(), "added": [4] + [None] * 4499})


NEW_COLUMNS = [
    ("u64", "7", 7),
    ("bool", "true", True),
    ("f32", "0.5", 0.5),
    ("string", r"\xff", b"\xff"),
    ("json", '{"a":[1.5],"b":null,"c":"x"}', {"a": [1.5], "b": None, "c": "x"}),
    ("json", '[1,"a"]', '[1,"a"]'),
]


@pytest.mark.parametrize("writer", ["pyarrow", "polars"])
@pytest.mark.parametrize(("kind", "line", "value"), NEW_COLUMNS)
def test_the_arrow_schema_gains_a_field_and_keeps_the_rest(path, writer, kind, line, value):
    table = spelled()
    for name, column in zip(sample(2).column_names, sample(2).columns, strict=True):
        table = table.append_column(name, column)
    WRITERS[writer](table.drop_columns(["uuid", "wider"]), path)
    out = rewrite(path, "carry", change=("added", kind, [line]))
    assert pq.read_table(out).drop_columns("added") == pq.read_table(path)
    assert pl.read_parquet(out).drop("added").schema == pl.read_parquet(path).schema
    assert pq.read_table(out)["added"].to_pylist() == [value, None]
    assert pl.read_parquet(out)["added"].to_list() == [value, None]


@pytest.mark.parametrize(
    ("old", "kind", "line", "new", "value"),
    [
        (pa.int8(), "i32", "127", pa.int8(), 127),
        (pa.int8(), "i32", "128", pa.int32(), 128),
        (pa.null(), "string", "x", pa.string(), "x"),
        (pa.string(), "string", r"\xff", pa.binary(), b"\xff"),
        (pa.date32(), "string", "2023-02-29", pa.string(), "2023-02-29"),
        (pa.decimal128(3, 1), "string", "12", pa.decimal128(3, 1), Decimal(12)),
        (pa.decimal128(3, 1), "string", "123", pa.string(), "123"),
        (RECORD, "json", '{"a":1}', RECORD, {"a": 1, "b": None}),
        (RECORD, "json", '{"c":true}', pa.struct([("c", pa.bool_())]), {"c": True}),
        (pa.list_(pa.int64()), "json", "[1,2.5]", pa.list_(pa.float64()), [1, 2.5]),
        (pa.list_(pa.int64()), "json", '[1,"a"]', pa.json_(), '[1,"a"]'),
        (pa.list_(pa.uint64()), "json", f"[{2**64}]", pa.json_(), f"[{2**64}]"),
        (pa.null(), "json", '[NaN,"a"]', pa.json_(), '[NaN,"a"]'),
        (pa.null(), "json", "{}", pa.json_(), "{}"),
        (pa.null(), "category", "red", pa.string(), "red"),
        (pa.null(), "f32[2]", "1 0.5", pa.list_(pa.float32()), [1, 0.5]),
        (pa.null(), "multicategory", "a;b", pa.list_(pa.string()), ["a", "b"]),
    ],
)
def test_a_type_changes_only_if_the_values_need_it(path, old, kind, line, new, value):
    pq.write_table(pa.table({"x": pa.array([None], old)}), path)
    out = rewrite(path, "carry", change=("x", kind, [line]))
    column = pq.read_table(out)["x"]
    assert (column.type, column.to_pylist()) == (new, [value])
    assert pl.read_parquet(out).height == 1


@pytest.mark.parametrize("family", ["delta", "split"])
def test_encodings_hold_any_value(path, family):
    chance = random.Random(3)
    words = ["".join(chance.choices("ab", k=chance.randrange(9))) for _ in range(3000)]
    table = pa.table(
        {
            "long": [chance.getrandbits(row // 40 % 65) - 2**63 for row in range(3000)],
            "int": pa.array([chance.getrandbits(32) - 2**31 for _ in range(3000)], pa.int32()),
            "steady": list(accumulate([7] * 3000)),
            "sorted": sorted(words),
            "fixed": pa.array([word.ljust(8).encode() for word in words], pa.binary(8)),
        }
    )
    write_encoded(table, path, family)
    assert show(path) == table.to_pydict() | {"fixed": [word.ljust(8) for word in words]}


def test_duckdb_version_2(path):
    table = sample(4500).drop_columns(["nothing", "empties"])
    duckdb.from_arrow(table).query(
        "t", f"COPY t TO '{path}' (PARQUET_VERSION V2, DICTIONARY_SIZE_LIMIT 1)"
    )
    assert b"DELTA" in str(pq.read_metadata(path).to_dict()).encode()
    assert show(path) == table.to_pydict()


def by_hand(path, codec, packed, plain, *, rows=1, column=b"\x15\x0c", notes=b""):
    """A table of one required value in one page, in Thrift. `column` has its type."""

    def number(value):
        value *= 2
        return bytes([value & 0x7F | 0x80, value >> 7 & 0x7F | 0x80, value >> 14])

    page = b"\x15\x00\x15%b\x15%b" % (number(len(plain)), number(len(packed)))
    page += b"\x2c\x15\x02\x15\x00\x15\x06\x15\x06\x00\x00" + packed
    size = number(len(page))
    footer = (
        b"\x15\x02\x19\x2c\x48\x01r\x15\x02\x00" + column + b"\x25\x00\x18\x01v" + notes + b"\0"
    )
    footer += b"\x16%b\x19\x1c\x19\x1c\x26\x00\x1c%b" % (number(rows), column)
    footer += b"\x19\x15\x00\x19\x18\x01v\x15%b\x16\x02" % number(codec)
    footer += b"\x16%b\x16%b\x26\x08\x00\x00\x16%b\x16\x02\x00\x00" % (size, size, size)
    path.write_bytes(b"PAR1" + page + footer + struct.pack("<I", len(footer)) + b"PAR1")
    return path


def lz4(data):
    return pa.compress(data, "lz4_raw", asbytes=True)


def hadoop(data):
    return struct.pack(">II", len(data), len(lz4(data))) + lz4(data)


HELLO = b"\x05\0\0\0hello"


@pytest.mark.parametrize(
    ("codec", "packed"),
    [
        (2, gzip.compress(HELLO[:6]) + gzip.compress(HELLO[6:])),
        (5, hadoop(HELLO[:6]) + hadoop(HELLO[6:])),
        (5, lz4(HELLO)),
    ],
    ids=["gzip members", "hadoop", "bare lz4"],
)
def test_the_forms_of_a_codec(path, codec, packed):
    assert pq.read_table(by_hand(path, codec, packed, HELLO))["v"].to_pylist() == [b"hello"]
    assert show(path) == {"v": ["hello"]}
    assert "does not decompress" in refusal(by_hand(path, codec, packed[:-1], HELLO))


def test_what_is_unsupported_is_named(path):
    assert "LZO compression is not supported" in refusal(by_hand(path, 3, HELLO, HELLO))


def test_a_footer_may_leave_its_rows_at_zero(path):
    assert show(by_hand(path, 0, HELLO, HELLO, rows=0)) == {"v": ["hello"]}
    assert "do not add up" in refusal(by_hand(path, 0, HELLO, HELLO, rows=2))


def test_the_last_years_that_spark_writes(path):
    day, rest = divmod(2**64 - 9089380393200000000 - 2440588 * 86400 * 10**6, 86400 * 10**6)
    stored = struct.pack("<qi", -rest * 1000, -day)
    by_hand(path, 0, stored, stored, column=b"\x15\x06")
    assert show(path) == show(rewrite(path, "values")) == {"v": ["290000-12-30T23:00:00"]}


def decimal_of_bytes(path, value, precision=b"\xd0\x0f"):
    """With a scale of 2, and a precision of 1000."""
    stored = value.to_bytes(value.bit_length() // 8 + 1, "big", signed=True)
    stored = struct.pack("<I", len(stored)) + stored
    return by_hand(path, 0, stored, stored, notes=b"\x25\x0a\x15\x04\x15" + precision)


@pytest.mark.parametrize(
    "value",
    [0, -1, 127, 128, -128, -129, -256, -65536, 10**999, 1 - 10**1000],
    ids=lambda n: str(n)[:6],
)
def test_a_decimal_of_any_length(path, value):
    text = f"{'-' * (value < 0)}{abs(value) // 100}.{abs(value) % 100:02}"
    assert show(decimal_of_bytes(path, value)) == {"v": [text]}
    out = rewrite(decimal_of_bytes(path, 1), "carry", change=("v", "string", [text]))
    assert b"UTF8" not in str(duckdb.sql(f"FROM parquet_schema('{out}')").fetchall()).encode()
    assert show(out) == {"v": [text]}


def test_a_decimal_of_bytes_is_written_as_a_number(path):
    out = rewrite(decimal_of_bytes(path, 1, b"\x08"), "carry", change=("v", "string", ["-2.5"]))
    assert pq.read_table(out)["v"].to_pylist() == [Decimal("-2.50")]
    assert "more than 1000 digits" in refusal(decimal_of_bytes(path, 10**1001))


def test_prefixes_that_multiply_are_refused(path):
    values = pa.array(f"{'x' * 100_000}{row}" for row in range(3100))
    options = {"use_dictionary": False, "compression": "zstd", "write_statistics": False}
    pq.write_table(pa.table({"s": values}), path, column_encoding="DELTA_BYTE_ARRAY", **options)
    assert "decompression bomb" in refusal(path)


@pytest.mark.parametrize("mode", ["carry", "values"])
@pytest.mark.parametrize("count", [0, 3, 300])
def test_a_categorical_keeps_its_labels_in_their_order(path, mode, count):
    labels = pa.array([f"label {count - number}" for number in range(count)], pa.string())
    codes = pa.array([count - 1 if count else None, None, 0 if count else None] * 2000, pa.int16())
    column = pa.DictionaryArray.from_arrays(codes, labels, ordered=True)
    lists = pa.ListArray.from_arrays(list(range(6001)), column)
    table = pa.table({"c": column, "lists": lists})
    WRITERS["pyarrow"](table, path)
    out = rewrite(path, mode, list(range(5999, 0, -1)))
    written = pq.read_table(out).combine_chunks()
    assert written.schema == pq.read_schema(path)
    assert written["c"].chunk(0).dictionary == labels
    assert written["lists"].chunk(0).values.dictionary == labels
    assert_all_read(out, table.take(list(range(5999, 0, -1))).to_pydict())


def test_a_truncated_table_is_refused(path):
    pq.write_table(sample(9), path)
    whole = path.read_bytes()
    for size in (0, 3, 11, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:size])
        assert "cut short" in refusal(path)


def test_a_failed_checksum_is_refused(path):
    options = {"compression": "none", "write_statistics": False, "write_page_checksum": True}
    pq.write_table(pa.table({"s": ["needle"]}), path, **options)
    path.write_bytes(path.read_bytes().replace(b"needle", b"noodle"))
    assert "checksum" in refusal(path)


def test_a_page_that_claims_to_be_huge_is_refused(path):
    pq.write_table(pa.table({"s": ["x" * 20]}), path, use_dictionary=False)
    whole = path.read_bytes()
    # The header starts with its type, unpacked size and size, each a tag and a doubled number.
    # The unpacked size becomes 2^31 - 1, in four more bytes that the size gives up.
    assert whole[4:7] == b"\x15\x00\x15"
    path.write_bytes(whole[:7] + b"\xfe\xff\xff\xff\x0f" + bytes([0x15, whole[9] - 8]) + whole[10:])
    assert "decompression bomb" in refusal(path)


def test_a_dictionary_that_multiplies_is_refused(path):
    labels = pa.DictionaryArray.from_arrays([0] * 4096, ["x" * 500_000])
    pq.write_table(pa.table({"s": labels}), path, compression="zstd", write_statistics=False)
    assert "decompression bomb" in refusal(path)


def test_our_own_pages_never_look_like_a_bomb(path):
    pq.write_table(pa.table({"s": ["x" * 3_000_000]}), path)
    out = rewrite(path, "values")
    assert out.stat().st_size > 3_000_000 / 1024
    assert pl.read_parquet(out).equals(pl.read_parquet(path))


@pytest.mark.parametrize("writer", [*WRITERS, "spelled"])
def test_damage_is_refused_or_harmless(path, writer):
    if writer == "spelled":
        pq.write_table(spelled(), path, compression="none", store_schema=False)
    else:
        WRITERS[writer](sample(12), path)
    rounds = count_from_environment("HELIOSFS_MUTATIONS", 60)
    assert 0 < int(drive("mutate", path, 1, rounds).stdout) < rounds


def test_a_damaged_arrow_schema_never_stops_an_edit(path):
    table = sample(2).append_column("pair", pa.array([[1, 2]] * 2, pa.list_(pa.int8(), 2)))
    pq.write_table(table, path)
    whole, stored = path.read_bytes(), pq.read_metadata(path).metadata[b"ARROW:schema"]
    expected, chance = show(path) | {"added": [4, None]}, random.Random(2)
    for _ in range(count_from_environment("HELIOSFS_MUTATIONS", 60) // 2):
        message = bytearray(base64.b64decode(stored))
        message[chance.choice([at for at, byte in enumerate(message) if byte])] = chance.randrange(
            256
        )
        path.write_bytes(whole.replace(stored, base64.b64encode(message)))
        assert show(rewrite(path, "values", change=("added", "i32", ["4"]))) == expected


@pytest.mark.corpus
def test_the_tables_of_the_annnet_sample(corpus, tmp_path):
    run("tar", "-xf", corpus / "annnet/test.annnet", "-C", tmp_path)
    tables = sorted(tmp_path.glob("**/*.parquet"))
    assert tables
    for table in tables:
        expected = pq.read_table(table).to_pydict()
        assert show(table) == expected
        for mode in ("carry", "values"):
            assert_all_read(rewrite(table, mode), expected)


def is_cell(cell, scalar, nested=False):
    """Whether a cell stands for one of pyarrow's scalars."""
    of = scalar.type
    if cell is None or not scalar.is_valid:
        return cell is None and not scalar.is_valid
    if pa.types.is_struct(of):  # pyarrow gives a map's two fields names of its own
        return len(cell) == len(of) and all(
            is_cell(member, scalar[at], True) for at, member in enumerate(cell.values())
        )
    if pa.types.is_nested(of):
        if cell and not pa.types.is_nested(scalar.values.type) and isinstance(cell[0], dict):
            cell = [entry["key"] for entry in cell]  # a map without values, which it makes a list
        items = zip(cell, scalar.values, strict=True)
        return all(is_cell(item, value, True) for item, value in items)
    if pa.types.is_timestamp(of):
        moment = np.datetime64(cell.removesuffix("Z"), of.unit).astype(int)
        return moment == scalar.value and cell.endswith("Z") == bool(of.tz)
    value = scalar.as_py()
    if isinstance(value, bytes):
        return cell == (value.hex() if nested else value.decode("utf-8", "surrogateescape"))
    return cell == f"{value:f}" if isinstance(value, Decimal) else repr(cell) == repr(value)


@pytest.mark.corpus
def test_public_tables_read_as_pyarrow_reads_them(corpus, tmp_path):
    sources = sorted((corpus / "parquet").glob("*.parquet"))
    assert sources
    for source in sources:
        path = shutil.copyfile(source, tmp_path / source.name)
        shown = show(path)
        for mode in ("carry", "values"):
            assert repr(show(rewrite(path, mode))) == repr(shown), source.name
        table = pq.read_table(path, coerce_int96_timestamp_unit="us")
        if source.stem == "int96_from_spark":  # pyarrow overflows on its last year
            assert shown["a"].pop() == "290000-12-30T23:00:00"
            table = table[:-1]
        assert list(shown) == table.column_names
        for name, cells in shown.items():
            for cell, scalar in zip(cells, table[name], strict=True):
                assert is_cell(cell, scalar), (source.name, name, cell)
