"""Edge lists long enough to be read in parts, and to take the short cuts for plain cells."""

import random

import pytest

ROWS = 5000
COLUMNS = {
    "fractions": lambda chance: f"{chance.uniform(-1000, 1000):.{chance.randrange(1, 12)}f}",
    "doubles": lambda chance: repr(chance.random() * 10 ** chance.randrange(-9, 9)),
    "counts": lambda chance: str(chance.randrange(-(2**31) + 1, 2**31)),
}
LAST_CELLS = [
    *["0", "-0", "7.0", "0.5", "007", "+1", "1.", ".5", "-", "", "NA", "nan", "true", "1 2"],
    *["1e5", "1e-320", "2147483648", "9007199254740993", "0.10000000000000000001", "1'000"],
]


@pytest.mark.parametrize("column", COLUMNS)
def test_plain_numbers_are_read_as_any_others_are(heliosfs, tmp_path, column):
    """A space before the second cell of each column keeps it from the short cut."""
    chance = random.Random(column)
    cells = [COLUMNS[column](chance) for _ in range(ROWS)]
    header = ",".join(["source", "target", *(f"c{i}" for i in range(len(LAST_CELLS)))])
    results = []
    for space in ("", " "):
        rows = [[space * (i == 1) + cell] * len(LAST_CELLS) for i, cell in enumerate(cells)]
        text = "".join(f"0,1,{','.join(row)}\n" for row in [*rows, LAST_CELLS])
        (folder := tmp_path / f"with {len(space)}").mkdir()
        (folder / "e.csv").write_text(f"{header}\n{text}")
        said = heliosfs("convert", "e.csv", "g.bxnet", cwd=folder).stderr
        shown = heliosfs("cat", folder / "g.bxnet", "edges/schema", "edges/table.tsv").stdout
        results.append((said, shown.replace("\t ", "\t").splitlines()))
    assert results[0] == results[1]


def long_list(changes):
    chance = random.Random(1)
    ends = [[chance.randrange(10 ** chance.randrange(1, 6)) for _ in "st"] for _ in range(90_000)]
    lines = ["source,note,target", *(f"{a},{'x' * 20},{b}" for a, b in ends)]
    for line, text in changes.items():
        lines.insert(line - 1, text)
    return "\r\n".join(lines), "".join(f"{a}\t{b}\n" for a, b in ends)


@pytest.mark.parametrize("skipped", ["source,note,target", "# a comment"])
def test_the_parts_are_joined_in_order(heliosfs, tmp_path, skipped):
    text, edges = long_list({10: "", 40_000: skipped, 40_001: " ", 80_000: skipped})
    (tmp_path / "e.csv").write_text(text, newline="")
    said = heliosfs("convert", "e.csv", "g.bxnet", cwd=tmp_path).stderr
    assert "e.csv:40000: skipped this comment or repeated header (2 in all)" in said
    assert heliosfs("cat", tmp_path / "g.bxnet", "edges/list").stdout == edges
    assert heliosfs("cat", tmp_path / "e.csv", "edges/list").stdout == edges


@pytest.mark.parametrize(
    ("row", "status", "said"),
    [
        (",x,1", 1, "e.csv:50000: this row has no source"),
        ("1,a note,01", 0, "e.csv:50000: all ids are read as names"),
        ("1:,a note,1", 0, "e.csv:50000: all ids are read as names"),
        ("4294967297,x,1", 0, "the ids reach 4294967297"),
    ],
)
def test_the_first_odd_row_is_the_one_named(heliosfs, tmp_path, row, status, said):
    (tmp_path / "e.csv").write_text(long_list({50_000: row, 85_000: row})[0], newline="")
    assert said in heliosfs("convert", "e.csv", "g.bxnet", cwd=tmp_path, status=status).stderr
