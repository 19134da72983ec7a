"""CSV and TSV edge lists, as the tests of `convert` have them."""

import itertools
import runpy
from collections.abc import Iterator
from pathlib import Path

from fuzz.seeds.edits import TYPES
from fuzz.seeds.pack import pack
from support.program import ROOT

_FORMATS = [*TYPES, "graphml", "dot", "json", "parquet"]
_WITH_OPTIONS: list[tuple[str, str | bytes]] = [
    ("", "% sym\n1  2 0.5 9\n 2 3   4 8 \n"),
    ("", "Title,,\n\nfrom,to,Type\n1,2,Directed\n# note\nfrom,to,Type\n2,900000,Directed\n"),
    ("", 'from,to,a,b,c\nx,y,TRUE,NA,18446744073709551615\ny,z,false,"\u22121e3",\\N\n'),
    ("", "from,to\nZoë,José\n".encode("cp1252")),
    (" no-header directed", "#python,#rust\n#c,#python\n"),
    (" decimal=,", 'from,to,x\na,b,"1,234"\n'),
    (" decimal=.", "from;to;x\na;b;1.234\n"),
    (" encoding=gbk", "from,to\n北京,b\n".encode("gbk")),
]
_WITH_NODES = [
    ("src,dst\n0,2\n2,5\n", "id,label,age\n2,Bo,31\n0,Ada,\n1,Cy,7\n"),
    ("from\tto\na\tb\nb\tc\n", '"","name","x"\n"1","a",0.5\n"2","b",NA\n'),
]


def csv(_: Path) -> Iterator[bytes]:
    saved_as = runpy.run_path(str(ROOT / "tests/convert/test_edge_lists.py"))["SAVED_AS"]
    lists = [*(("", text) for text in saved_as.values()), *_WITH_OPTIONS]
    for format, (options, text) in zip(itertools.cycle(_FORMATS), lists):
        yield pack(format + options, [("edges", text)])
    for format, (edges, nodes) in itertools.product(_FORMATS, _WITH_NODES):
        yield pack(format, [("edges", edges), ("nodes", nodes)])
