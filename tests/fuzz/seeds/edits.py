"""Series of edits that start from an empty graph, for every type and form of text."""

from collections.abc import Iterator
from pathlib import Path

from fuzz.seeds.pack import pack

Script = list[tuple[str, str | bytes]]

# Three lines for each type.
VALUES = {
    "bool": ["true", "0", "FALSE"],
    "i32": ["-2147483648", " 7 ", "3.0"],
    "u32": ["4294967295", "0", "1e3"],
    "i64": ["9223372036854775807", "-1", "0"],
    "u64": ["18446744073709551615", "1", "2"],
    "f32": ["0.1", "-0", "3.4e38"],
    "f64": ["1e-300", "2", "-2.5"],
    "string": [r"a\tb \\ \x01", "", '"é" 東'],
    "category": ["red", r"\N", "dark blue"],
    "f32[2]": ["1 2", "nan inf", "0 -1e-7"],
    "f64[3]": ["1 2 3", "0.5 0 0", "-1 1e9 7"],
    "bool[2]": ["true false", "1 1", "0 1"],
    "string[2]": [r"a\;b;c", r"\N;", "x;y"],
    "category[2]": ["a;b", r"b;\N", r"\#7;a"],
    "multicategory": ["red;blue", "", r"a\;b"],
    "weighted-multicategory": ["x:0.5;y:2", "", "a:b:1"],
    "json": ['{"a":[1,2.5,null],"b":"\\u00e9"}', "7", r"\N"],
}
_COMMON = ["f64", "string", "category", "multicategory", "weighted-multicategory"]
_PROPERTIES = ["bool", "i64", "f64", "string", "json"]
TYPES = {
    "bxnet": [kind for kind in VALUES if kind != "json"],
    "zxnet": ["string"],
    "xnet": ["i32", "u32", "i64", "u64", "f32", "f32[2]", "category[2]", *_COMMON[1:]],
    "xnet-legacy": ["f64[3]", *_COMMON],
    "nexus": _PROPERTIES,
    "nexus-spec": _PROPERTIES,
    "annnet": ["u32", "f32", *_PROPERTIES],
}
STRUCTURE: Script = [("nodes/ids", "0\n1\n2\n"), ("edges/list", "0\t1\n1 2\n2\t2\n")]


def lines(values: list[str]) -> str:
    return "".join(f"{value}\n" for value in values)


def column_script(kind: str, scope: str = "nodes") -> Script:
    values = lines(VALUES[kind])
    return [*STRUCTURE, (f"{scope}/schema+", f"x\t{kind}\n"), (f"{scope}/attrs/x", values)]


def _column_scripts(format: str) -> Iterator[Script]:
    for number, kind in enumerate(TYPES[format]):
        scope = ["nodes", "edges"][number % 2]
        start = column_script(kind, scope)
        yield [*start, (f"{scope}/by-id/1/attrs/x", VALUES[kind][0])]
        yield [*STRUCTURE, (f"{scope}/attrs/new%2Fone", lines(VALUES[kind]))]
        for other in ("string", TYPES[format][number - 1]):
            yield [*start, (f"{scope}/schema", f"x\t{other}\n")]
        if "category" in kind:
            yield [*start, (f"{scope}/categories/x", "0\tgreen\n1\ta\\tb\n2\tc\n9\tunused\n")]
    yield [*STRUCTURE, ("nodes/ids", "0\n9\n2\n"), ("edges/list", "2 2\n0 9\n")]
    yield [*STRUCTURE, ("nodes/ids", "2\r\n0\r\n".encode("utf-16")), ("edges/list+", "0 2")]
    yield [*STRUCTURE, ("edges/by-id/0/source", "2\n"), ("graph/directed", "false\n")]
    yield [("graph/attrs/title", "two\nlines\n"), ("graph/schema+", "n\ti32\n")]
    yield [*STRUCTURE, ("nodes/attrs/label", "caf\xe9\nb\nc".encode("cp1252"))]
    if format.startswith("nexus"):
        tags: Script = [("nodes/attrs/_labels", "A;B\n\nB\n"), ("edges/attrs/_type", "T\nU\nT\n")]
        yield [*STRUCTURE, *tags, ("nodes/categories/_labels", "0\tB\n1\tA\n")]
    if format == "annnet":
        hyper: Script = [*STRUCTURE, ("edges/list+", "0;1\t2\n0;1;2\t\\N\n")]
        yield [*hyper, ("nodes/ids", "0\nc d\n2\n"), ("edges/attrs/weight", "1\n2\n3\n\\N\n5\n")]
        yield [*hyper, ("edges/attrs/_coefficients", "[1,2]\n\\N\n\\N\n[-2.0,1,0.5]\n\\N\n")]
        yield [*STRUCTURE, ("edges/attrs/_slices", "default:nan;wet:0.5\n\\N\nwet\n")]


def _table(header: list[str], rows: list[list[str]], separator: str = "\t") -> str:
    return lines([separator.join(row) for row in [header, *rows]])


def _table_scripts(format: str) -> Iterator[Script]:
    for kind in TYPES[format]:
        a, b, c = VALUES[kind]
        nodes = _table(["id", "x", "new"], [["2", a, b], ["0", b, a], ["", c, c]])
        yield [*column_script(kind), ("nodes/table.tsv", nodes)]
        edges = _table(["target", "x", "source", "id"], [["1", b, "2", "0"], ["0", a, "0", ""]])
        yield [*column_script(kind, "edges"), ("edges/table.tsv", edges)]
    for saved in (
        "Title\n\nid\tx\n0\t2,500.25\n# note\nid\tx\n1\tn/a\n2\t\n",
        '"id"\t"x"\t"y"\n"1"\t0\t"a \\"b\\""\tNA\n"2"\t1\t"c\\"\t1\n',
        "id\tx\n1\t0\t\\\\N\n2\t1\t5\n",
        "Id; x\n0; 1.234,5\n1; -\n",
    ):
        yield [*column_script(TYPES[format][0]), ("nodes/table.tsv", saved)]
    quoted = [["0", "0", '"a ""b"",\r\nc"', "1.5"], ["1", "5", '""', ""]]
    for separator in ",;\t":
        yield [("nodes/table.tsv", _table(["", "id", '"attrs/id"', "n"], quoted, separator))]
    yield [*STRUCTURE, ("nodes/table.tsv", "id\tn\r\n1\t007\r\n".encode("utf-16"))]
    yield [*STRUCTURE, ("edges/table.tsv", "id\tsource\ttarget\tweight\nh\t0;1\t2\t2\n")]


def _partial_scripts(format: str) -> Iterator[Script]:
    for kind in TYPES[format]:
        a, b, c = VALUES[kind]
        nodes = _table(["id", "x", "new"], [["2", a, ""], ["9", b, a], ["2", "", c]])
        yield [*column_script(kind), ("nodes/update", nodes), ("nodes/merge", "1\t2\t0\n")]
    for table in (
        "id,target,w\n0,2,1.5\n1,,\n",
        "From;To;Weight\n1;0;2,5\n2;2;NA\n0;1;2,5\n",
        "0 1 3\n",
        ":START_ID,:END_ID,n:int\n1,2,7\n",
    ):
        yield [*STRUCTURE, ("graph/directed", "false\n"), ("edges/update", table)]
    yield [*STRUCTURE, ("nodes/update", 'Title\n\n,name,n\n0,"a,b",1\n1,c,\n')]
    yield [*STRUCTURE, ("edges/remove", "1\n"), ("nodes/remove", "2\r\n0\r\n2\r\n")]
    yield [*STRUCTURE, ("edges/remove-where", "$id = 1\n"), ("nodes/remove-where", "$degree < 2")]
    yield [*STRUCTURE, ("nodes/merge", "1\t0\n2\t1\n0\t2\n")]
    if format == "annnet":
        hyper: Script = [*STRUCTURE, ("edges/list+", "0;1\t2\n0;1\t\\N\n")]
        yield [*hyper, ("edges/update", "source\ttarget\tn\n1;0\t2\t5\n"), ("nodes/merge", "0\t1")]


def columns(_: Path) -> Iterator[bytes]:
    return (pack(format, script) for format in TYPES for script in _column_scripts(format))


def tables(_: Path) -> Iterator[bytes]:
    for format in TYPES:
        for script in (*_table_scripts(format), *_partial_scripts(format)):
            yield pack(format, script)
