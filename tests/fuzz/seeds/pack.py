"""The writing side of tests/fuzz/pack.h."""

from collections.abc import Iterable
from pathlib import Path

from support.program import encode

MEMBER_MARK = b"\n==> "


def pack(heading: str, members: Iterable[tuple[str, str | bytes]]) -> bytes:
    parts = (encode(name) + b"\n" + encode(content) for name, content in members)
    return MEMBER_MARK.join([encode(heading), *parts])


def files_below(folder: Path) -> dict[str, bytes]:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}
