"""Edge lists and the other files that are only read, as sources of every command."""

import bz2
import csv
import errno
import gzip
import json
import lzma
import shutil

import pytest

from support.program import run
from support.trees import info, rows_of, table

FRIENDS = "from,to,since\nAda,Bo,2019\nBo,Cy,\nCy,Di,2021\n"
ADVICE = "for a copy that you can edit, run `heliosfs convert "


@pytest.fixture
def friends(tmp_path):
    (tmp_path / "friends.csv").write_text(FRIENDS)
    return tmp_path / "friends.csv"


def test_a_mount_is_read_only_and_says_how_to_get_a_copy(heliosfs, mount, friends, tmp_path):
    mounted = mount(friends)
    assert mounted.lines("nodes/table.tsv") == ["id", "Ada", "Bo", "Cy", "Di"]
    assert mounted.lines("edges/attrs/since") == ["2019", "\\N", "2021"]
    assert mounted.lines("around/1/Bo/nodes/ids") == ["Ada", "Bo", "Cy"]
    assert info(mounted.path)["format"] == "csv"
    with pytest.raises(OSError) as refusal:
        mounted.append("edges/list", "Ada Di\n")
    assert refusal.value.errno == errno.EROFS
    assert ADVICE in heliosfs("run", mounted, "--", "true", status=None).stderr
    assert mount(friends).read("edges/count") == "3\n"
    command = mounted.log().partition(ADVICE)[2].partition("`")[0].split()
    heliosfs("convert", *command, cwd=tmp_path)
    heliosfs("put", tmp_path / command[1], "edges/attrs/since", input="1\n2\n3\n")


def test_commands_that_edit_are_refused_with_the_advice(heliosfs, friends):
    for command in (
        ["put", friends, "edges/attrs/since"],
        ["run", friends, "--", "true"],
        ["merge", friends, friends, friends],
    ):
        said = heliosfs(*command, input="1\n2\n3\n", status=None)
        assert said.returncode != 0 and ADVICE in said.stderr, command
    assert friends.read_text() == FRIENDS


def test_commands_that_read(heliosfs, friends, tmp_path):
    newer = tmp_path / "newer.csv"
    newer.write_text(FRIENDS.replace("2021", "2022") + "Di,Ed,2023\n")
    assert "since" in heliosfs("ls", friends, "edges/attrs").stdout
    assert heliosfs("check", friends).stdout == f"{friends}: ok\n"
    assert "2019" in heliosfs("textconv", friends).stdout
    changes = heliosfs("diff", friends, newer, status=1).stdout
    assert "2022" in changes and "Ed" in changes and "2019" not in changes


def test_edge_lists_as_base_and_theirs_of_a_merge(heliosfs, tmp_path):
    base, ours, theirs = (tmp_path / name for name in ("base.csv", "ours.zxnet", "theirs.csv"))
    base.write_text("source,target,n\n0,1,5\n1,2,6\n")
    theirs.write_text("source,target,n\n0,1,5\n1,2,7\n2,3,8\n")
    heliosfs("convert", base, ours)
    heliosfs("put", ours, "edges/attrs/n", input="4\n6\n")
    heliosfs("merge", base, ours, theirs)
    assert [edge["n"] for edge in table(ours, "edges")] == ["4", "7", "8"]


def test_convert_takes_a_view_and_options(heliosfs, tmp_path):
    text = FRIENDS.replace("from,to", "a,b")
    options = ["--source", "a", "--target", "b", "--view", "around/1/Ada"]
    heliosfs("convert", *options, "-", tmp_path / "g.json", input=text)
    edges = json.loads((tmp_path / "g.json").read_text())["edges"]
    assert edges == [{"source": "Ada", "target": "Bo", "since": 2019}]


def test_every_codec(tmp_path):
    for text, name in ((FRIENDS, "csv"), ("*Vertices 4\n*Edgeslist\n1 2 3 4\n", "pajek")):
        (tmp_path / "plain").write_text(text)
        run("zstd", "-f", tmp_path / "plain", "-o", tmp_path / "zstd")
        for codec, module in (("gzip", gzip), ("xz", lzma), ("bzip2", bz2)):
            (tmp_path / codec).write_bytes(module.compress(text.encode()))
        for codec in ("gzip", "zstd", "xz", "bzip2"):
            shown = info(tmp_path / codec)
            assert (shown["format"], shown["edges"], shown["compression"]) == (name, "3", codec)


def test_mixed_directions_are_shown_for_each_edge(mount, friends):
    friends.write_text("Source,Target,Type\na,b,Directed\nb,c,Undirected\n")
    mounted = mount(friends)
    assert mounted.lines("edges/attrs/directed") == ["true", "false"]
    assert mounted.lines("nodes/derived/out_degree") == ["1", "1", "1"]


def test_a_changed_edge_list_is_read_again(mount, friends):
    mounted = mount(friends)
    friends.write_text(FRIENDS + "Di,Ed,2023\n")
    assert mounted.read("edges/count") == "4\n"


def test_a_damaged_source_does_not_become_an_edge_list(mount, tmp_path):
    source = tmp_path / "graph"
    for head, name in (
        ("#vertices 4\n#edges nonweighted undirected\n", "xnet"),
        ("*Vertices 4\n*Edges\n", "pajek"),
    ):
        source.write_text(head + "1 2\n2 3\n")
        mounted = mount(source)
        source.write_text("2 3\n")
        assert mounted.read("edges/count") == "2\n"
        assert f"it was {name}" in mounted.log()
        mounted.unmount()


def test_the_corpus_mounts_with_its_counts(mount, corpus, tmp_path):
    with (corpus / "interchange/SOURCES.tsv").open() as sources:
        rows = list(csv.DictReader(sources, delimiter="\t", quoting=csv.QUOTE_NONE))
    rows = [row for row in rows if row["file"].startswith(("csv/", "pajek/"))]
    assert rows
    for row in rows:
        mounted = mount(shutil.copy(corpus / "interchange" / row["file"], tmp_path))
        counts = [len(mounted.lines(f"{scope}/table.tsv")) - 1 for scope in ("nodes", "edges")]
        assert counts == [int(row["nodes"]), int(row["edges"])], row["file"]
        mounted.unmount()


def test_the_cases_from_users_reports(heliosfs, mount, corpus, tmp_path):
    def mounted(name):
        return mount(shutil.copy(corpus / "interchange/cases" / name, tmp_path))

    labels = mounted("labels.net")
    assert labels.lines("nodes/attrs/label") == ["Salt, Tea & Co", "plain", "\\N"]
    assert labels.lines("edges/attrs/weight") == ["2.5", "\\N"]
    labels.unmount()
    original = corpus / "interchange/cases/labels.net"
    assert (tmp_path / "labels.net").read_bytes() == original.read_bytes()

    edges = rows_of(mounted("gephi-weights.csv").read("edges/table.tsv"))
    assert [(edge["source"], edge["target"], edge["weight"]) for edge in edges] == [
        ("1", "2", "0.93"),
        ("2", "3", "0.07"),
    ]

    for i, source in enumerate([mounted("dot-names.csv"), tmp_path / "dot-names.csv"]):
        heliosfs("convert", source, tmp_path / f"{i}.dot")
        drawing = run("dot", "-Tjson", tmp_path / f"{i}.dot")
        drawn = json.loads(drawing.stdout)
        texts = [op["text"] for node in drawn["objects"] for op in node["_ldraw_"] if "text" in op]
        assert texts == ["host:80", "host:443", 'say "x"', "end\\", "node", "edge"]
        assert drawing.stderr == "" and len(drawn["edges"]) == 3
