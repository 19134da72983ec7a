"""heliosfs merge, alone and as git's driver."""

import re
import shutil

import pytest

from support.graphs import sample_graph, save_with_helios, saved_column
from support.program import ROOT, run

IDS = "0\n1\n2\n3\n4\n"
EDGES = "0 1\n1 2\n2 0\n3 1\n3 4\n"
SCHEMA = "label\tstring\nposition\tf32[2]\nteam\tcategory\n"


@pytest.fixture
def branches(tmp_path, heliosfs):
    def make(ours, theirs, suffix="zxnet"):
        paths = [tmp_path / f"{name}.{suffix}" for name in ("base", "ours", "theirs")]
        for path, edits in zip(paths, ([], ours, theirs), strict=True):
            save_with_helios(sample_graph(), path)
            for name, text in edits:
                heliosfs("put", path, name, input=text)
        return paths

    return make


def test_changes_on_both_sides_all_land(heliosfs, branches, suffix):
    base, ours, theirs = branches(
        [
            ("nodes/by-id/0/attrs/year", "1"),
            ("nodes/by-id/0/attrs/team", "green"),
            ("nodes/ids", IDS + "5\n"),
            ("nodes/by-id/5/attrs/label", "Ours"),
            ("edges/list", EDGES + "5 0\n4 4\n"),
        ],
        [
            ("graph/attrs/title", "two\nlines\n"),
            ("nodes/by-id/1/attrs/year", "2"),
            ("nodes/by-id/1/attrs/team", "gold"),
            ("nodes/ids", IDS + "5\n"),
            ("nodes/by-id/5/attrs/label", "Theirs"),
            ("nodes/attrs/rank", "1\n2\n3\n4\n5\n6\n"),
            ("edges/list", EDGES + "1 5\n4 4\n"),
            ("edges/by-id/5/attrs/weight", "7"),
            ("edges/list", EDGES[4:] + "1 5\n4 4\n"),
        ],
        suffix,
    )
    heliosfs("merge", base, ours, theirs)
    assert saved_column(ours, "label")[4:] == ["Ed", "Ours", "Theirs"]
    assert saved_column(ours, "year")[:3] == [1, 2, 2001]
    assert saved_column(ours, "team")[:3] == ["green", "gold", "red"]
    assert saved_column(ours, "rank") == [1, 2, 3, 4, 5, 0, 6]
    assert saved_column(ours, "weight", "edges") == [1.5, 2, 4, 8, 1, 1, 7]
    assert heliosfs("cat", ours, "edges/list").stdout.endswith("5\t0\n4\t4\n1\t6\n")
    assert heliosfs("cat", ours, "graph/attrs/title").stdout == "two\nlines\n"


def test_a_new_type_takes_our_values(heliosfs, branches):
    base, ours, theirs = branches(
        [("nodes/by-id/0/attrs/year", "1")],
        [("nodes/schema", SCHEMA + "year\tf64\n"), ("nodes/by-id/1/attrs/year", "2.5")],
    )
    heliosfs("merge", base, ours, theirs)
    assert saved_column(ours, "year")[:3] == [1, 2.5, 2001]


def test_the_same_change_twice_is_one(heliosfs, branches):
    edits = [("nodes/ids", IDS + "5\n"), ("edges/list", EDGES + "5 0\n"), ("nodes/schema", SCHEMA)]
    base, ours, theirs = branches(edits, edits)
    before = ours.read_bytes()
    heliosfs("merge", base, ours, theirs)
    assert ours.read_bytes() == before


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        (("nodes/by-id/1/attrs/year", "1"), ("nodes/by-id/1/attrs/year", "2"), "node 1 year: "),
        (("nodes/ids", IDS[:-2]), ("edges/list", EDGES + "0 4\n"), "edge 0 -> 4: "),
        (("nodes/ids", IDS[:-2]), ("nodes/by-id/4/attrs/year", "2"), "node 4: "),
        (("nodes/ids", IDS[:-2]), ("edges/by-id/4/attrs/weight", "2"), "edge 3 -> 4: "),
        (("nodes/schema", SCHEMA), ("nodes/by-id/4/attrs/year", "2"), "attribute year: "),
        (("nodes/attrs/x", IDS), ("nodes/attrs/x", IDS.replace("4", "9")), "node 4 x: "),
    ],
)
def test_a_conflict_is_listed_and_changes_nothing(heliosfs, branches, one, other, words, swapped):
    base, ours, theirs = branches(*(([other], [one]) if swapped else ([one], [other])))
    before = ours.read_bytes()
    listed = heliosfs("merge", base, ours, theirs, status=1).stdout.splitlines()
    assert len(listed) == 1 and words in listed[0]
    assert ours.read_bytes() == before


@pytest.mark.parametrize("added", ["", "5\n"])
def test_renumbered_nodes_need_a_key(heliosfs, branches, added):
    edits = [("nodes/ids", IDS + added), ("nodes/ids", IDS[2:] + added)]
    base, ours, theirs = branches(edits, [("nodes/by-id/2/attrs/year", "1")], "xnet")
    assert "--key" in heliosfs("merge", base, ours, theirs, status=1).stderr
    heliosfs("merge", "--key", "label", base, ours, theirs)
    assert saved_column(ours, "year")[:3] == [1985, 1, 1977]


def test_git_with_the_lines_of_the_manual(branches, tmp_path):
    base, ours, theirs = branches(
        [("nodes/by-id/0/attrs/year", "1")], [("nodes/by-id/1/attrs/year", "2")]
    )
    repository = tmp_path / "repository"

    def git(*words):
        return run("git", "-c", "user.name=t", "-c", "user.email=t@t", *words, cwd=repository)

    def commit(version):
        shutil.copy(version, repository / "g.zxnet")
        git("add", "--all")
        git("commit", "-m", version.stem)

    run("git", "init", "-b", "main", repository)
    set_up = re.search(
        r"## git\n.*?```sh\n(.*?)```", (ROOT / "docs/guide/diff.md").read_text(), re.S
    )
    run("sh", "-ec", set_up[1], cwd=repository)
    commit(base)
    git("switch", "-c", "other")
    commit(theirs)
    git("switch", "main")
    commit(ours)
    assert "-node 0 year: 1990\n+node 0 year: 1\n" in git("log", "-p", "-1").stdout
    git("merge", "--no-edit", "other")
    assert saved_column(repository / "g.zxnet", "year")[:2] == [1, 2]
    assert "+node 1 year: 2\n" in git("diff", "HEAD^").stdout


@pytest.mark.parametrize("format", ["nexus", "nexus-spec", "annnet"])
def test_in_the_directory_formats(heliosfs, tmp_path, format):
    (edges := tmp_path / "edges.csv").write_text("from,to,since\n0,1,1990\n1,2,1991\n2,3,1992\n")
    base, ours, theirs = (tmp_path / name for name in ("base", "ours", "theirs"))
    for path in (base, ours, theirs):
        heliosfs("convert", "--directed", "--format", format, edges, path)
    heliosfs("put", ours, "edges/attrs/since", input="2000\n1991\n1992\n")
    heliosfs("put", theirs, "edges/attrs/since", input="1990\n2001\n1992\n")
    heliosfs("put", theirs, "nodes/attrs/name", input="a\nb\nc\nd\n")
    heliosfs("put", theirs, "edges/list", input="0\t1\n1\t2\n")
    heliosfs("put", theirs, "edges/list", input="0\t1\n1\t2\n3\t0\n")
    heliosfs("merge", base, ours, theirs)
    merged = heliosfs("cat", ours, "edges/list", "edges/attrs/since", "nodes/attrs/name").stdout
    assert merged == "0\t1\n1\t2\n3\t0\n" + "2000\n2001\n\\N\n" + "a\nb\nc\nd\n"
    heliosfs("check", ours)
    heliosfs("put", theirs, "edges/attrs/since", input="1\n2001\n\\N\n")
    assert "since" in heliosfs("merge", base, ours, theirs, status=1).stdout
    assert heliosfs("cat", ours, "edges/attrs/since").stdout == "2000\n2001\n\\N\n"
