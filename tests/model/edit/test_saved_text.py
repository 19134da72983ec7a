"""Columns, tables and lists as other programs save them, through `put`."""

import csv
import io

import pandas
import pytest

TABLE = (
    "id\tname\trank\tseen\tweight\n"
    '0\tZoë "Z" Lee\t3\ttrue\t0.5\n'
    "1\tone, two; three\t-1\tfalse\t1e-7\n"
    "4\tfirst\\nsecond\t20\ttrue\t12\n"
)
CELLS = [line.replace("\\n", "\n").split("\t") for line in TABLE.splitlines()]


@pytest.fixture
def graph(heliosfs, tmp_path):
    path = tmp_path / "graph.bxnet"
    heliosfs("create", "--directed", path)
    return path


def spreadsheet(separator, encoding, **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **options).writerows(CELLS)
    return out.getvalue().encode(encoding)


def frame():
    types = {"id": float, "rank": float, "weight": float}
    data = pandas.DataFrame(CELLS[1:], columns=CELLS[0]).astype(types)
    return data.assign(seen=data["seen"] == "true")


SAVED = {
    "tab-delimited": lambda: spreadsheet("\t", "cp1252"),
    "unicode text": lambda: spreadsheet("\t", "utf-16"),
    "utf-16 without a mark": lambda: spreadsheet("\t", "utf-16-be"),
    "csv utf-8": lambda: spreadsheet(",", "utf-8-sig"),
    "semicolons": lambda: spreadsheet(";", "cp1252"),
    "all quoted": lambda: spreadsheet("\t", "utf-8", quoting=csv.QUOTE_ALL),
    "empty columns and rows": lambda: TABLE.replace("\n", "\t\t\r\n") + "\t\t\t\r\n",
    "with a title": lambda: "Exported nodes\t\t\n\n" + TABLE,
    "decimal commas": lambda: frame().astype({"id": int}).to_csv(sep=";", decimal=","),
    "pandas with its index": lambda: frame().to_csv(sep="\t"),
    "pandas by id": lambda: frame().set_index("id").to_csv(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_table_builds_the_same_graph(heliosfs, graph, form):
    heliosfs("put", graph, "nodes/table.tsv", input=SAVED[form]())
    assert heliosfs("cat", graph, "nodes/table.tsv").stdout == TABLE
    schema = heliosfs("cat", graph, "nodes/schema").stdout
    assert schema == "name\tstring\nrank\ti32\nseen\tbool\nweight\tf64\n"


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_table_changes_nothing(heliosfs, graph, form):
    heliosfs("put", graph, "nodes/table.tsv", input=TABLE)
    before = graph.stat().st_ino, graph.read_bytes()
    heliosfs("put", graph, "nodes/table.tsv", input=SAVED[form]())
    assert (graph.stat().st_ino, graph.read_bytes()) == before


@pytest.mark.parametrize(
    ("path", "text", "cause"),
    [
        ("nodes/table.tsv", TABLE.replace("id", "key", 1), ":1: the header"),
        ("nodes/table.tsv", TABLE + "Total\t\t22\n", ':5: "Total" is not an id'),
        ("nodes/table.tsv", TABLE.replace("0.5", "0,5"), ':2: column "weight"'),
        ("nodes/attrs/rank", "rank\n3\n-1\n20\n", "rank:"),
        ("nodes/attrs/share", "0,5\n1\n2,25\n", ':1: "0,5" could be read in more than one way'),
        ("edges/list", "source\ttarget\n0\t1\n", ':1: "source" is not an id'),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(heliosfs, graph, path, text, cause):
    heliosfs("put", graph, "nodes/table.tsv", input=TABLE)
    before = graph.read_bytes()
    assert cause in heliosfs("put", graph, path, input=text, status=1).stderr
    assert graph.read_bytes() == before
