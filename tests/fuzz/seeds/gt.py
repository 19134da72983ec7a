"""Seeds of the target gt."""

import bz2
import gzip
import lzma
from collections.abc import Iterator
from pathlib import Path

from support.codecs import pack
from support.graphs import sample_graph, save_with_helios
from support.gt_files import Stored, every_plain_type, gt_bytes

COMMENT = "x stats: 3 vertices, 3 edges, directed, 1 graph props, 15 vertex props, 2 edge props"


def gt(scratch: Path) -> Iterator[bytes]:
    yield save_with_helios(sample_graph(), scratch / "graph.gt").read_bytes()
    yield gt_bytes(Stored())
    yield gt_bytes(Stored(False, 256, [(0, 255), (255, 1)]))
    plain = every_plain_type()
    yield from (gt_bytes(plain, order, COMMENT) for order in "<>")
    for key, column in plain.properties.items():
        yield gt_bytes(Stored(False, plain.nodes, plain.edges, {key: column}))
    opaque = Stored(True, 2, [(1, 0)])
    opaque.properties["nodes", "one"] = ("long double", [bytes(16), bytes(range(16))])
    opaque.properties["nodes", "many"] = ("vector<long double>", [[], [bytes(16)]])
    opaque.properties["edges", "thing"] = ("python::object", [b"N."])
    small = gt_bytes(opaque)
    yield from (small, gzip.compress(small, mtime=0), lzma.compress(small), bz2.compress(small))
    yield pack("zstd", small)
