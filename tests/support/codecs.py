"""The four kinds of compression, through their own command-line tools."""

import subprocess
from pathlib import Path

EXTENSIONS = {"gzip": ".gz", "zstd": ".zst", "xz": ".xz", "bzip2": ".bz2"}


def pack(codec: str, data: bytes, *options: str) -> bytes:
    done = subprocess.run([codec, "-c", *options], input=data, capture_output=True, check=True)
    return done.stdout


def unpack(codec: str, data: bytes) -> bytes:
    return pack(codec, data, "-d")


def unpacked(path: Path) -> bytes:
    """The content of a file, which must be packed as its name says."""
    for codec, extension in EXTENSIONS.items():
        if path.suffix == extension:
            return unpack(codec, path.read_bytes())
    return path.read_bytes()
