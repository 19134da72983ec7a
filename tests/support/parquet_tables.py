"""Arrow tables with a column of every type that Parquet has."""

import datetime as dt
import io
import random
import uuid
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

MOMENT = dt.datetime(1969, 12, 31, 23, 59, 58, 250000)
RECORD = pa.struct([("a", pa.int64()), ("b", pa.list_(pa.string()))])

# Columns whose cells equal pyarrow's values.
PLAIN: dict[str, tuple[Any, list[Any]]] = {
    "flag": (pa.bool_(), [True, False]),
    "small": (pa.int8(), [-128, 127]),
    "count": (pa.uint32(), [0, 2**32 - 1]),
    "long": (pa.int64(), [-(2**63), 2**63 - 1, 7]),
    "huge": (pa.uint64(), [2**64 - 1]),
    "single": (pa.float32(), [0.5, float("-inf")]),
    "double": (pa.float64(), [0.1, 1e300]),
    "text": (pa.string(), ["", 'é"\\\n\0', "plain"]),
    "nothing": (pa.null(), []),
    "names": (pa.list_(pa.string()), [[], ["a", None], ['"\\\n\x01é', "b", "c"]]),
    "empties": (pa.list_(pa.null()), [[], [None]]),
    "grid": (pa.list_(pa.list_(pa.float64())), [[[1.0, 0.1], [], None], [[float("inf")]]]),
    "record": (RECORD, [{"a": 1, "b": ["x", "y"]}, {"a": None, "b": None}]),
    "records": (pa.list_(RECORD), [[{"a": -1, "b": []}, None, {"a": 2, "b": ["z", None]}]]),
}
# Columns that are shown in another form: type, value, cell.
SPELLED = {
    "half": (pa.float16(), -1.5, -1.5),
    "day": (pa.date32(), dt.date(1, 2, 3), "0001-02-03"),
    "clock": (pa.time64("us"), dt.time(1, 2, 3, 4), "01:02:03.000004"),
    "local": (pa.timestamp("ms"), MOMENT, "1969-12-31T23:59:58.250"),
    "instant": (pa.timestamp("ns", "UTC"), MOMENT, "1969-12-31T23:59:58.250000000Z"),
    "price": (pa.decimal128(9, 2), Decimal("-0.05"), "-0.05"),
    "wide": (pa.decimal128(38, 0), Decimal("9" * 38), "9" * 38),
    "wider": (pa.decimal256(76, 6), Decimal("-" + "9" * 70 + ".5"), "-" + "9" * 70 + ".500000"),
    "uuid": (pa.uuid(), uuid.UUID(int=255).bytes, str(uuid.UUID(int=255))),
    "bytes": (pa.binary(), b"\xff\0", "\udcff\0"),
    "blobs": (pa.list_(pa.binary()), [b"\xff\0", b""], ["ff00", ""]),
    "days": (pa.list_(pa.date32()), [dt.date(2024, 2, 29)], ["2024-02-29"]),
    "floats": (pa.list_(pa.float32()), [0.1], [0.1]),
    "map": (pa.map_(pa.string(), pa.int32()), [("k", 1)], [{"key": "k", "value": 1}]),
}

# The encodings that are no writer's default, by the physical types that take them.
ENCODINGS = {
    "delta": dict.fromkeys(["INT32", "INT64"], "DELTA_BINARY_PACKED")
    | dict.fromkeys(["BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY"], "DELTA_BYTE_ARRAY"),
    "split": {"BYTE_ARRAY": "DELTA_LENGTH_BYTE_ARRAY"}
    | dict.fromkeys(
        ["INT32", "INT64", "FLOAT", "DOUBLE", "FIXED_LEN_BYTE_ARRAY"], "BYTE_STREAM_SPLIT"
    ),
}


def encoded(table: Any, family: str) -> dict[str, Any]:
    """The options with which pyarrow writes each leaf in that family of ENCODINGS."""
    empty = io.BytesIO()
    pq.write_table(table[:0], empty)
    leaves = pq.read_metadata(empty).schema
    chosen = {leaf.path: ENCODINGS[family].get(leaf.physical_type, "PLAIN") for leaf in leaves}
    return {"use_dictionary": False, "column_encoding": chosen}


def write_encoded(table: Any, path: Any, family: str, **options: Any) -> None:
    pq.write_table(table, path, **encoded(table, family), **options)


def sample(rows: int) -> Any:
    pick = random.Random(rows).choices
    return pa.table(
        {name: pa.array(pick([*cells, None], k=rows), of) for name, (of, cells) in PLAIN.items()}
    )


def spelled() -> Any:
    return pa.table({name: pa.array([cell, None], of) for name, (of, cell, _) in SPELLED.items()})
