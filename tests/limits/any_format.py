"""One graph in each format and container, and taking an annnet store apart."""

import gzip
from pathlib import Path

from support.program import encode, run_heliosfs

FILES = ["bxnet", "zxnet", "xnet", "xnet.gz", "annnet.zip"]
DIRECTORIES = ["nexus", "nexus-spec", "annnet"]
KINDS = FILES + DIRECTORIES

SAMPLE = """#XNET 1.0.0
#vertices 3
#edges directed
0 1
1 2
#v "name" s
Ada
Bob
Cy
#v "year" i
1
2
3
"""


def make(path: Path, kind: str, xnet: str = SAMPLE) -> Path:
    if kind in ("xnet", "xnet.gz"):
        path.write_bytes(gzip.compress(encode(xnet)) if kind == "xnet.gz" else encode(xnet))
        return path
    text = make(path.with_name("first.xnet"), "xnet", xnet)
    made = path.with_name("made.annnet" if kind == "annnet.zip" else "made")
    run_heliosfs("convert", "--format", kind.removesuffix(".zip"), text, made)
    text.unlink()
    return made.rename(path)


def content(path: Path) -> dict[Path, bytes]:
    """Of a file or a directory. LMDB's lock file is no part of a graph."""
    files = [path] if path.is_file() else path.rglob("*")
    return {file: file.read_bytes() for file in files if file.is_file() and "lock" not in file.name}


def members(folder: Path) -> dict[str, bytes]:
    store = make(folder / "unpacked", "annnet")
    return {str(file.relative_to(store)): data for file, data in content(store).items()}
