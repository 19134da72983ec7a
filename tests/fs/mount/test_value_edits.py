"""Changing values, with text as people save it."""

import os

import pytest

from support.checks import assert_holds, untouched
from support.graphs import saved_column
from support.text import rows, table_rows

LABELS = ["Zoë", "Bo", "Cy", "Di", "“Ed”"]
CLEAN = "".join(f"{label}\n" for label in LABELS)
SAVED_AS = {
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16le": ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode("utf-16-le"),
    "utf-16be": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "no final newline": CLEAN[:-1].encode(),
    "blank lines at the end": (CLEAN + "\n\n").encode(),
}


@pytest.mark.parametrize("text", SAVED_AS.values(), ids=SAVED_AS)
def test_a_column_in_any_encoding(mounted, expected, text):
    mounted.write("nodes/attrs/label", text)
    expected.add("nodes", "label", "string", LABELS)
    assert_holds(mounted, expected)


def test_forgiving_numbers(mounted):
    mounted.write("nodes/attrs/year", " 1\n2 \n3.0\n-4\n5\n")
    assert mounted.read("nodes/attrs/year") == "1\n2\n3\n-4\n5\n"
    assert saved_column(mounted.source, "year") == [1, 2, 3, -4, 5]


@pytest.mark.parametrize("suffix", ["bxnet"])
def test_forgiving_booleans(mounted):
    mounted.append("nodes/schema", "flag\tbool\n")
    mounted.write("nodes/attrs/flag", "TRUE\n0\n1\nFalse\ntrue\n")
    assert saved_column(mounted.source, "flag") == [True, False, True, False, True]


def test_escapes(mounted):
    mounted.write("nodes/attrs/label", "a\\tb\nc\\nd\n\\\\N\nC:\\Users\n\\x01\n")
    assert saved_column(mounted.source, "label") == ["a\tb", "c\nd", "\\N", "C:\\Users", "\x01"]


def test_a_single_string_is_raw(mounted):
    text = '{"path": "a\\nb",\n\t"n": 1}'
    mounted.write("graph/attrs/title", text + "\n")
    mounted.write("nodes/by-id/0/attrs/label", text + "\n")
    assert mounted.read("graph/attrs/title") == text + "\n"
    assert mounted.lines("nodes/attrs/label")[0] == '{"path": "a\\\\nb",\\n\\t"n": 1}'
    assert saved_column(mounted.source, "title", "graph") == [text]


@pytest.mark.parametrize("suffix", ["bxnet", "zxnet"])
def test_missing_differs_from_empty(mounted):
    mounted.write("nodes/by-id/0/attrs/label", "\\N\n")
    mounted.write("nodes/by-id/1/attrs/label", "\n")
    assert mounted.lines("nodes/attrs/label")[:2] == ["\\N", ""]
    assert [mounted.read(f"nodes/by-id/{id}/attrs/label") for id in (0, 1)] == ["", "\n"]
    assert saved_column(mounted.source, "label")[:2] == [None, ""]


def test_table_rows_and_columns_in_any_order(mounted, expected):
    mounted.write("nodes/table.tsv", "year\tid\n5\t4\n1\t0\n4\t3\n2\t1\n3\t2\n")
    expected.add("nodes", "year", "i32", [1, 2, 3, 4, 5])
    assert_holds(mounted, expected)


def test_a_sorted_table_changes_nothing(mounted, expected):
    header, *body = table_rows(expected, "edges")
    with untouched(mounted.source):
        mounted.write("edges/table.tsv", rows([header, *reversed(body)]))
    assert_holds(mounted, expected)


def test_a_table_from_a_spreadsheet(mounted, expected):
    cells = ['"Ada ""the Countess"""', '"Bo\tB"', '"Cy\nC"', '"Di"', '\\"Ed']
    text = rows([['"id"', '"label"'], *enumerate(cells)]).replace('"\n', '"\r\n')
    mounted.write("nodes/table.tsv", text.encode("utf-16"))
    expected.add("nodes", "label", "string", ['Ada "the Countess"', "Bo\tB", "Cy\nC", "Di", '"Ed'])
    assert_holds(mounted, expected)


def test_a_table_saved_with_commas(mounted, expected):
    text = mounted.read("nodes/table.tsv").replace("\t", ",").replace("Bo", '"Bo, Jr."')
    mounted.write("nodes/table.tsv", text)
    expected.attrs["nodes"]["label"].values[1] = "Bo, Jr."
    assert_holds(mounted, expected)


def test_a_write_in_the_middle_of_a_file(mounted):
    with (mounted / "nodes/attrs/year").open("r+b") as file:
        os.pwrite(file.fileno(), b"20", 5)
    assert saved_column(mounted.source, "year") == [1990, 2085, 2001, 1977, 2010]


def test_text_written_a_byte_at_a_time(mounted):
    with (mounted / "nodes/attrs/label").open("wb", buffering=0) as file:
        for byte in SAVED_AS["utf-16le"]:
            file.write(bytes([byte]))
    assert saved_column(mounted.source, "label") == LABELS


def test_a_writer_reads_its_own_text(mounted):
    with (mounted / "nodes/attrs/year").open("w+b", buffering=0) as file:
        file.write(b"1\n2\n3\n4\n5.0\n")
        assert os.fstat(file.fileno()).st_size == 12
        assert os.pread(file.fileno(), 99, 0) == b"1\n2\n3\n4\n5.0\n"


def test_fsync_saves_and_a_later_write_replaces_it(mounted):
    with (mounted / "nodes/attrs/year").open("wb", buffering=0) as file:
        file.write(b"1\n2\n3\n4\n5")
        os.fsync(file.fileno())
        assert saved_column(mounted.source, "year") == [1, 2, 3, 4, 5]
        file.write(b"0\n")
    assert saved_column(mounted.source, "year") == [1, 2, 3, 4, 50]
