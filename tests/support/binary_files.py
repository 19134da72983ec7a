"""Changing the bytes of BXNet and ZXNet files."""

import struct
import subprocess
import zlib
from pathlib import Path

FOOTER_SIZE = 512
FOOTER_CRC = -72


def bgzip(data: bytes | bytearray, *options: str) -> bytes:
    return subprocess.run(
        ["bgzip", "-c", *options], input=data, capture_output=True, check=True
    ).stdout


def content_of(path: Path) -> bytearray:
    data = path.read_bytes()
    return bytearray(bgzip(data, "-d") if path.suffix == ".zxnet" else data)


def store(path: Path, content: bytearray) -> None:
    path.write_bytes(bgzip(content) if path.suffix == ".zxnet" else content)


def patched(content: bytearray, offset: int, form: str, *values: object) -> bytearray:
    content = bytearray(content)
    struct.pack_into(form, content, offset, *values)
    return content


def resealed(content: bytearray) -> bytearray:
    return patched(content, FOOTER_CRC, "<I", zlib.crc32(content[:-FOOTER_SIZE]))


def payload_offset(content: bytearray, name: bytes) -> int:
    offset = 64
    while content[offset : offset + 4] != name:
        offset += 16 + struct.unpack_from("<Q", content, offset + 8)[0]
    return offset + 16


def descriptor_offset(content: bytearray, name: bytes) -> int:
    return content.index(name, payload_offset(content, b"NATT")) + len(name) + 8
