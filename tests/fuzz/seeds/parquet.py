"""Parquet tables of a column or two, written by pyarrow with each kind of page."""

import io
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from fuzz.seeds.pack import MEMBER_MARK
from support.parquet_tables import ENCODINGS, encoded, sample, spelled

# Mostly uncompressed: a mutation inside a compressed page only reaches the codec.
_OPTIONS: list[dict[str, Any]] = [
    {"compression": "none", "use_dictionary": False, "store_decimal_as_integer": True},
    {"compression": "none", "data_page_size": 1, "write_batch_size": 4, "row_group_size": 7},
    {"compression": "none", "data_page_version": "2.0", "use_deprecated_int96_timestamps": True},
]
_RARE_OPTIONS: list[dict[str, Any]] = [
    {"compression": "snappy", "write_page_checksum": True, "store_schema": True},
    {"compression": "zstd", "data_page_version": "2.0", "write_statistics": True},
    {"compression": "gzip"},
    {"compression": "brotli"},
    {"compression": "lz4"},
]


def _written(table: Any, options: dict[str, Any]) -> bytes:
    file = io.BytesIO()
    pq.write_table(table, file, **{"store_schema": False, "write_statistics": False} | options)
    return _marked(file.getvalue())


def _marked(content: bytes) -> bytes:
    footer = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    return content[:footer] + MEMBER_MARK + content[footer:-8]


def _encoded() -> Iterator[bytes]:
    """With enough rows for several blocks of differences."""
    tables = [sample(300).select([name]) for name in ("small", "long", "double", "text", "names")]
    for table, family in itertools.product([*tables, spelled().select(["wider"])], ENCODINGS):
        yield _written(table, {"compression": "none"} | encoded(table, family))


def _hinted() -> Iterator[bytes]:
    """Columns that only the Arrow schema or pandas's metadata explains."""
    labels = pa.DictionaryArray.from_arrays(pa.array([2, None, 0], pa.int8()), list("abc"))
    for column in (labels, pa.ListArray.from_arrays([0, 1, 3], labels)):
        table = pa.Table.from_pandas(pa.table({"c": column}).to_pandas())
        for each in (table, pa.table({"c": column})):
            yield _written(each, {"compression": "none", "store_schema": True})
    for kind in (pl.Int128, pl.UInt128):
        file = io.BytesIO()
        frame = pl.DataFrame({"n": pl.Series([2**100, None, 7], dtype=kind)})
        frame.write_parquet(file, compression="uncompressed", statistics=False)
        yield _marked(file.getvalue())


def parquet(_: Path) -> Iterator[bytes]:
    for table, options in itertools.product((sample(10), spelled()), _OPTIONS):
        yield from (_written(table.select([name]), options) for name in table.column_names)
    yield from (_written(sample(10).select(["text", "record"]), each) for each in _RARE_OPTIONS)
    yield _written(sample(4500).select(["flag", "empties"]), _OPTIONS[0])
    yield from _encoded()
    yield from _hinted()
