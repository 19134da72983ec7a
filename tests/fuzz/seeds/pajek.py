"""Pajek files, sound and malformed, as the tests of that format have them."""

import runpy
from collections.abc import Iterator
from pathlib import Path

from support.program import ROOT


def pajek(_: Path) -> Iterator[bytes]:
    tests = runpy.run_path(str(ROOT / "tests/formats/pajek/test_pajek.py"))
    yield from (tests[name].encode() for name in ("DRAWN", "RELATIONS", "PROJECT", "TWO_MODES"))
    yield from tests["SAVED_AS"].values()
    yield from (f"*Vertices 3\n{text}".encode() for text, *_ in tests["SECTIONS"])
    yield from (text.encode() for text, *_ in tests["MALFORMED"])
