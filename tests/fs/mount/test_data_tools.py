"""Tables and columns as R, Miller, pandas, polars and DuckDB write them into a mount."""

import duckdb
import pandas
import polars
import pytest

from support.program import encode, run

NODES = "nodes/table.tsv"
TABLE = (
    "id\tage\tname\tscore\n"
    '0\t31\tZoë "Z" Lee\t0.5\n'
    "1\t40\tNA\tnan\n"
    '2\t7\t\\"Al\\\\\t-2\n'
    "3\t12\t5\" disk, 'old'\t1e-7\n"
    "4\t58\t\\N\t3\n"
)
NO_MISSING = "this format cannot store a missing value"


@pytest.fixture
def graph_in(heliosfs, mount, tmp_path):
    """Mounts a new graph with these nodes."""

    def make(format, table=TABLE):
        heliosfs("create", "--directed", "--format", format, source := tmp_path / format)
        if table:
            heliosfs("put", source, NODES, input=table)
        return mount(source)

    return make


@pytest.fixture
def people(graph_in):
    return graph_in("bxnet")


def r(mounted, script):
    run("Rscript", "--vanilla", "--default-packages=utils", "-e", script, cwd=mounted.path)
    assert mounted.errors() == []


@pytest.mark.parametrize("format", ["zxnet", "xnet", "xnet-legacy"])
def test_blanks_in_a_new_number_column_are_nan(graph_in, format):
    mounted = graph_in(format, "id\n0\n1\n2\n")
    mounted.sh(r"(echo; seq 2) > nodes/attrs/z; printf '%s\n' 5 '\N' 7 > nodes/attrs/y")
    assert mounted.lines("nodes/attrs/z") == ["nan", "1", "2"]
    assert mounted.lines("nodes/attrs/y") == ["5", "nan", "7"]
    assert f'nodes/attrs/z:1: column "z": {NO_MISSING}' in mounted.log()
    assert f'nodes/attrs/y:2: column "y": {NO_MISSING}' in mounted.log()


def test_a_missing_string_in_xnet_is_empty(graph_in):
    mounted = graph_in("xnet", "id\n0\n1\n")
    mounted.write("nodes/attrs/role", "bishop\n\\N\n")
    assert mounted.lines("nodes/attrs/role") == ["bishop", ""]
    assert "nodes/attrs/role:2: " in mounted.log() and "are empty" in mounted.log()


def test_a_gap_in_a_new_row_or_among_bools_is_told(people):
    people.append(NODES, "5\t\tEd\t1\n")
    assert people.lines("nodes/attrs/age")[5] == "0" and "others are 0" in people.log()
    people.write("nodes/attrs/seen", "true\n\nfalse\ntrue\ntrue\ntrue\n")
    assert people.lines("nodes/attrs/seen")[:3] == ["true", "", "false"]
    assert 'column "seen" is kept as text' in people.log()


def test_a_refused_edit_gives_no_notice(people):
    with pytest.raises(OSError):
        people.write(NODES, "Title\nid\tnew\tage\n0\t\t1\n1\t2\told\n")
    assert "skipped" not in people.log() and NO_MISSING not in people.log()


def join_with_pandas(path):
    table = pandas.read_csv(path, sep="\t", dtype=str, keep_default_na=False, quoting=3)
    ranks = pandas.DataFrame({"id": ["0", "3"], "rank": [1, 2]})
    table.merge(ranks, how="left").to_csv(path, sep="\t", index=False)


def join_with_polars(path):
    table = polars.read_csv(path, separator="\t", quote_char=None, infer_schema=False)
    ranks = polars.DataFrame({"id": ["0", "3"], "rank": [1, 2]})
    table.join(ranks, on="id", how="left").write_csv(path, separator="\t")


def join_with_duckdb(path):
    duckdb.execute(
        f"""COPY (FROM read_csv('{path}', delim='\t', quote='', all_varchar=true)
                  LEFT JOIN (VALUES ('0', 1), ('3', 2)) AS ranks(id, rank) USING (id))
            TO '{path}' (DELIMITER '\t')"""
    )


def join_with_r(path):
    script = f"""d <- read.delim("{path}", quote="")
        d <- merge(d, data.frame(id=c(0, 3), rank=1:2), all.x=TRUE)
        write.table(d, "{path}", sep="\\t")"""
    run("Rscript", "--vanilla", "--default-packages=utils", "-e", script)


@pytest.mark.parametrize(
    "join", [join_with_pandas, join_with_polars, join_with_duckdb, join_with_r]
)
@pytest.mark.parametrize(("format", "gap"), [("bxnet", "nan"), ("nexus", "\\N")])
def test_a_left_join_adds_a_column_with_gaps(graph_in, join, format, gap):
    mounted = graph_in(format, TABLE.replace("nan", gap))
    before = {name: mounted.read(f"nodes/attrs/{name}") for name in mounted.names("nodes/attrs")}
    join(mounted / NODES)
    assert mounted.errors() == []
    assert mounted.lines("nodes/attrs/rank") == ["1", gap, gap, "2", gap]
    assert {name: mounted.read(f"nodes/attrs/{name}") for name in before} == before
    assert (f'column "rank": {NO_MISSING}' in mounted.log()) == (gap == "nan")


def test_r_writes_back_what_it_read(people):
    saved = people.source.stat().st_ino
    r(
        people,
        r"""f <- "nodes/table.tsv"
        d <- read.delim(f, quote="")
        write.table(d, f, sep="\t")
        write.table(d[5:1, ], f, sep="\t")
        write.table(d, f, sep="\t", quote=FALSE)
        write.table(d, f, sep="\t", row.names=FALSE)
        write.table(d, f, sep="\t", col.names=NA)
        write.table(d, f)
        write.csv(d, f)
        write.csv2(d, f)
        d <- read.delim(f, quote="", na.strings="\\N", colClasses="character", check.names=FALSE)
        write.table(d, f, sep="\t", quote=FALSE, na="\\N", row.names=FALSE)""",
    )
    assert people.read(NODES) == TABLE and people.source.stat().st_ino == saved


def test_r_needs_to_be_told_that_there_is_no_quoting(graph_in):
    mounted = graph_in("bxnet", "id\tname\n" + "".join(f'{n}\t{n}" disk\n' for n in range(8)))
    r(
        mounted,
        """stopifnot(nrow(read.delim("nodes/table.tsv")) < 8)
        stopifnot(nrow(read.delim("nodes/table.tsv", quote="")) == 8)""",
    )


def test_r_edits_a_table(people):
    r(
        people,
        r"""d <- read.delim("nodes/table.tsv", quote="")
        d$score[1] <- NA
        d$name[2] <- 'say "hi", "you"'
        write.table(d[d$age > 10, ], "nodes/table.tsv", sep="\t")
        writeLines(as.character(c(1.5, NA, 1e5, 2)), "nodes/attrs/x")""",
    )
    assert people.lines("nodes/ids") == ["0", "1", "3", "4"]
    assert people.lines("nodes/attrs/score") == ["nan", "nan", "1e-7", "3"]
    assert people.lines("nodes/attrs/name")[1] == 'say "hi", "you"'
    assert people.lines("nodes/attrs/x") == ["1.5", "nan", "100000", "2"]


def test_a_heading_in_another_case_is_a_new_attribute_with_a_notice(people):
    people.sh("mlr -I --tsvlite rename age,AGE nodes/table.tsv")
    assert people.read("nodes/attrs/AGE") == people.read("nodes/attrs/age")
    assert "nodes/attrs/AGE is a new attribute beside age" in people.log()


def test_miller_turning_a_missing_value_into_text_is_told(graph_in):
    mounted = graph_in("nexus", "id\tage\tname\n0\t\\N\tAda\n1\t7\t\\N\n")
    before = mounted.read(NODES)
    mounted.sh("mlr -I --tsvlite cat nodes/table.tsv")
    assert mounted.read(NODES) == before and "backslash" not in mounted.log()
    mounted.sh("mlr -I --tsv cat nodes/table.tsv")
    assert mounted.lines("nodes/attrs/age") == ["\\N", "7"]
    assert mounted.lines("nodes/attrs/name") == ["Ada", "\\\\N"]
    assert 'table.tsv:3: column "name": this is the old value with a backslash' in mounted.log()


def test_a_report_with_a_title_and_formatted_numbers(people):
    rows = ["0\t2,500.25\tn/a", "1\tn/a\t1,200.5", "2\t1\t1", "3\t2\t2", "4\t3\t3"]
    people.write(NODES, "\n".join(["Scores, 2024", "", "id\tscore\tpay", *rows]))
    assert people.lines("nodes/attrs/score") == ["2500.25", "nan", "1", "2", "3"]
    assert people.lines("nodes/attrs/pay") == ["nan", "1200.5", "1", "2", "3"]
    assert "nodes/table.tsv:1: skipped what is above line 3" in people.log()


FILES = {
    "report": 'People\n\nid,name,pay\n0,NA,"2,500.25"\n# gone\n1,"a ""b""",n/a\n',
    "German": "sep=;\r\nId;name;pay\r\n0;Zoë;1.234,5\r\n1;007;\r\n;;\r\n".encode("cp1252"),
    "R": '"id"\t"name"\t"pay"\n"1"\t0\t"a \\"b\\""\tNA\n"2"\t1\t"c"\t1e+05\n',
    "pandas": ",id,name,pay\n0,0,\\N,\n1,1,x,3.0\n",
    "padded": "id | name | pay\n0 | a b | 1'200\nid | name | pay\n1\n",
    "loose quotes": 'id\tname\tn\n0\t"Weird Al" Y\t1\n1\t5" disk\tabout 2\n',
}


@pytest.mark.parametrize("format", ["zxnet", "xnet", "nexus"])
def test_a_file_means_the_same_to_convert_and_to_a_mount(heliosfs, graph_in, tmp_path, format):
    mounted = graph_in(format, "")
    (edges := tmp_path / "edges.csv").write_text("Links\nsource;target;km\n0;1;1,5\n1;0;NA\n")
    for name, text in FILES.items():
        (nodes := tmp_path / "nodes.csv").write_bytes(encode(text))
        options = ("--directed", "--format", format, "--nodes", nodes)
        heliosfs("convert", *options, edges, converted := tmp_path / name)
        mounted.sh(f"cat {nodes} > nodes/table.tsv; cat {edges} > edges/table.tsv")
        assert mounted.errors() == []
        for path in ("nodes/schema", NODES, "edges/attrs/km", "edges/list"):
            assert heliosfs("cat", converted, path).stdout == mounted.read(path), name
        heliosfs("undo", mounted)
        heliosfs("undo", mounted)


def test_convert_reads_the_tables_of_a_mount(heliosfs, people, tmp_path):
    people.write("edges/table.tsv", "source\ttarget\tattrs/id\tat\n0\t1\ta\\nb\t1 2\n")
    tables = ("--directed", "--nodes", people / NODES, people / "edges/table.tsv")
    assert heliosfs("convert", "--escaped", *tables, copy := tmp_path / "a.bxnet").stderr == ""
    heliosfs("diff", people.source, copy)
    assert "give --escaped" in heliosfs("convert", *tables, tmp_path / "b.bxnet").stderr
