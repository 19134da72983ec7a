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
    ("", "% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n"),
    (" undirected", "# Directed graph: a.txt\n# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n1\t2\n"),
    ("", "Source,Target,Type\na,b,Directed\nb,c,Undirected\nc,a,\n"),
    ("", "A\tpp\tB\tC\nD\n# note\nB\tpd\tA\n"),
    ("", "protein1 protein2 combined_score\n9606.A 9606.B 490\n"),
    ("", "0 1 {}\n1 2 {'weight': np.float64(0.5), 'at': (1, [2]), 'a': None, 3: np.True_}\n"),
    (" lossy", "a\tb\t{'note': \"it's \\\\ \\n\\x7f\\u200b\\U000e0001\", u'n': 1}\n"),
    ("", "%%MatrixMarket matrix coordinate real general\n% note\n2 3 2\n1 3 .5\n2 1 -1e-9\n"),
    ("", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n"),
    ("", "%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 1 -2\n"),
    ("", '"from"\t"to"\t"x"\n"1"\t"a \\"b\\""\t"c\\"\tNA\n"2"\t"c\\"\t"d"\t1\n'),
    (" escaped", 'id\tsource\ttarget\tattrs/id\tat\n0\ta\\tb\t\\"c\t\\N\t1 2\n'),
]
_WITH_NODES = [
    ("src,dst\n0,2\n2,5\n", "id,label,age\n2,Bo,31\n0,Ada,\n1,Cy,7\n"),
    ("from\tto\na\tb\nb\tc\n", '"","name","x"\n"1","a",0.5\n"2","b",NA\n'),
    ("# source, target\n0,1\n", "# index, id, name\n0,2,Ann\n1,0,Bob\n2,1,Cy\n"),
    (
        ":START_ID(Person),since:int,:END_ID(Movie),:TYPE\n1,2020,1,SAW\n",
        "n:ID(Person){label:P},tags:string[],:LABEL,:IGNORE\n1,a;b,Person;Boss,x\n",
    ),
]


def csv(_: Path) -> Iterator[bytes]:
    saved_as = runpy.run_path(str(ROOT / "tests/tools/convert/test_edge_lists.py"))["SAVED_AS"]
    lists = [*(("", text) for text in saved_as.values()), *_WITH_OPTIONS]
    for format, (options, text) in zip(itertools.cycle(_FORMATS), lists):
        yield pack(format + options, [("edges", text)])
    for format, (edges, nodes) in itertools.product(_FORMATS, _WITH_NODES):
        yield pack(format, [("edges", edges), ("nodes", nodes)])
    yield pack("annnet", [("sif", "a knows b c\nd\n")])
    yield pack("json named", [("edges", "payee;payer\n1;2\n"), ("nodes", "id,account\n7,1\n8,2\n")])
