"""annnet stores, written by each release that has a layout of its own."""

import io
import json
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import zarr
from annnet_stores import Store
from zarr.codecs import Crc32cCodec

from fuzz.seeds.pack import files_below, pack

_TYPES = {"bool": "bool", "int32": "i32", "int64": "i64", "float": "f32", "double": "f64"}
# heliosfs only shows these, so mutations of them would be wasted.
_UNREAD = ("audit/", "cache/")
_MATRIX = "structure/incidence.zarr"


def _cell(value: Any, kind: str) -> str:
    if value is None:
        return r"\N"
    if kind == "string":
        return str(value).replace("\\", "\\\\").replace("\t", r"\t").replace("\n", r"\n")
    return json.dumps(value, separators=(",", ":"))


def _table_as_text(content: bytes) -> bytes:
    table = pq.read_table(io.BytesIO(content))
    text = ""
    for field, column in zip(table.schema, table.columns, strict=True):
        kind = "json" if pa.types.is_nested(field.type) else _TYPES.get(str(field.type), "string")
        cells = (_cell(value, kind) for value in column.to_pylist())
        text += "\t".join([field.name, kind, *cells]) + "\n"
    return text.encode()


def _as_text(name: str, content: bytes) -> bytes:
    return _table_as_text(content) if name.endswith(".parquet") else content


def _members(folder: Path) -> dict[str, bytes]:
    """The same on every run."""
    members = {n: c for n, c in files_below(folder).items() if not n.startswith(_UNREAD)}
    for name in (name for name in members if name.endswith(".json")):
        document = json.loads(members[name]) | ({"created": ""} if name == "manifest.json" else {})
        members[name] = json.dumps(document, separators=(",", ":")).encode()
    return members


def _zipped(members: dict[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(f"top/{name}")
            entry.comment = b"note" * (name == "manifest.json")
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        archive.comment = b"comment"
    return file.getvalue()


def _rarer(members: dict[str, bytes], store: Path) -> Iterator[bytes]:
    """Direction policies, and the matrix as Zarr writes it with other settings."""
    policies = {
        "e1": {"var": "year", "threshold": 900, "tie": "undirected"},
        "e2": {"var": "score", "threshold": 0, "scope": "node", "above": "t->s"},
    }
    rest = {name: _as_text(name, members[name]) for name in members if _MATRIX not in name}
    rest["structure/edge_direction_policy.json"] = json.dumps(policies).encode()
    del rest["structure/edge_coeffs.parquet"]
    old = zarr.open_group(store / _MATRIX, mode="r")
    ways: list[tuple[Any, Any]] = [(2, None), (2, numcodecs.Zlib()), (3, [Crc32cCodec()])]
    for number, (version, codecs) in enumerate(ways):
        folder = store.with_name(f"matrix{number}")
        new = zarr.open_group(folder / _MATRIX, zarr_format=version, attributes=dict(old.attrs))
        for name, array in sorted(old.arrays()):
            new.create_array(name, data=np.asarray(array), chunks=(32,), compressors=codecs)
        with warnings.catch_warnings(action="ignore"):
            zarr.consolidate_metadata(folder / _MATRIX)
        yield pack("directory", list((rest | files_below(folder)).items()))


def annnet(scratch: Path) -> Iterator[bytes]:
    for layout, packing in zip("ABC", ("tar.gz", "zip", "directory"), strict=True):
        for layered in (False,) if layout == "B" else (False, True):
            store = Store(scratch / f"{layout}{layered}", layout)
            members = _members(store.generate(layered=layered, matrix=not layered).path)
            texts = [(name, _as_text(name, content)) for name, content in members.items()]
            yield from (pack(heading, texts) for heading in sorted({packing, "directory"}))
    yield _zipped(members)
    yield from _rarer(_members(scratch / "CFalse"), scratch / "CFalse")
