"""Views as paths: what they list, how they follow the graph, and their limits."""

import errno
import os
import re

import pytest

from support.checks import assert_holds, logged, read_tree, refused, saves, untouched
from support.graphs import chain_graph, save_with_helios, saved_column
from support.terminal import converse

one_format = pytest.mark.parametrize("suffix", ["zxnet"])
YOUNG = "where/year > 1988"  # Ada, Cy and Ed


@pytest.mark.parametrize(
    ("view", "nodes", "edges"),
    [
        ("key/label", "Ada Bo Cy Di Ed", "0 1 2 3 4"),
        (YOUNG, "0 2 4", "2"),
        ("where-edge/weight >= 4", "1 3 4", "3 4"),
        ("around/1/4", "3 4", "4"),
        ("around/0/4", "4", ""),
        ("key/label/around/2/Ed/where/$degree == 1", "Bo Ed", ""),
        ("where/year > 9999/key/label", "", ""),
        (f".heliosfs/original/{YOUNG}/key/label", "Ada Cy Ed", "2"),
    ],
)
def test_a_view_is_the_tree_again(heliosfs, mounted, view, nodes, edges):
    assert mounted.names(view) == ["edges", "graph", "info", "nodes"]
    assert mounted.lines(f"{view}/nodes/ids") == nodes.split()
    assert mounted.lines(f"{view}/edges/ids") == edges.split()
    assert mounted.names(f"{view}/nodes/by-id") == nodes.split()
    assert f"nodes: {len(nodes.split())}\n" in mounted.read(f"{view}/info")
    tree = read_tree(mounted / view)
    assert tree.keys() == read_tree(mounted.path).keys()
    assert (
        heliosfs("cat", mounted.source, f"{view}/edges/table.tsv").stdout == tree["edges/table.tsv"]
    )
    assert mounted.errors() == []


@one_format
def test_new_names_are_unlisted_and_views_never_listed(mount, source):
    plain, listed = mount(source, "-r"), mount(source, "-r", "-o", "list_all")
    added = {
        "": {".heliosfs", "picture.svg"},
        "nodes": {"by-id", "derived", "merge", "remove", "remove-where", "summary.tsv", "update"},
        "edges": {"by-id", "remove", "remove-where", "summary.tsv", "update"},
        ".heliosfs": {"history", "log"},
        f"{YOUNG}/edges": {"remove", "remove-where", "summary.tsv", "update"},
    }
    for folder, names in added.items():
        assert set(listed.names(folder)) - set(plain.names(folder)) == names
    assert plain.names("where") == plain.names("around/1") == []
    assert [plain.read(f"nodes/{name}") for name in ("merge", "remove", "update")] == [""] * 3


@one_format
def test_a_view_follows_edits_and_undo(heliosfs, mounted):
    script = """
        cat nodes/count; echo 2020 > ../../nodes/by-id/1/attrs/year; cat nodes/count
        heliosfs undo ../.. > /dev/null; cat nodes/count; ls nodes/by-id/1"""
    result = mounted.sh(script, cwd=YOUNG, status=2)
    assert result.stdout.split() == ["3", "4", "3"]


@one_format
def test_derived_columns_are_of_the_view_and_can_be_kept(mounted):
    assert mounted.lines("nodes/derived/degree") == ["2", "3", "2", "2", "1"]
    assert mounted.lines(f"{YOUNG}/nodes/derived/component") == ["1", "1", "2"]
    mounted.sh("cp derived/in_degree attrs/", cwd="nodes")
    assert saved_column(mounted.source, "in_degree") == [1, 2, 1, 0, 1]
    with pytest.raises(PermissionError):
        mounted.write("nodes/derived/degree", "1\n" * 5)


@one_format
@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("where/yaer > 1", ["yaer", '"year"']),
        ("where/year >", ["where/year >:"]),
        ("where-edge/year > 1", ["year"]),
        ("key/lable", ['"label"']),
        ("key/label/around/1/Adda", ["Ada"]),
        ("key/team/nodes/by-id/red", ["red#0", "red#2"]),
        ("/".join(["where/year > 0"] * 17), ["at most 16 views"]),
    ],
)
def test_what_names_nothing_says_why_and_is_no_refusal(heliosfs, mounted, path, words):
    with logged(mounted, *words), pytest.raises(FileNotFoundError):
        (mounted / path).stat()
    heliosfs("status", mounted)
    heliosfs("run", mounted, "--", "sh", "-c", 'ls "$0"; mkdir nodes/by-id/9', path)
    said = heliosfs("ls", mounted.source, path, status=1).stderr
    assert all(word in said for word in words)


@one_format
def test_dot_names_are_missing_in_silence(mounted):
    for path in ("where/.git", "key/.hidden", "around/1/.DS_Store", "around/one", "around/01"):
        assert not (mounted / path).exists()
    assert mounted.errors() == []
    with logged(mounted, "255 bytes"), pytest.raises(OSError) as failure:
        (mounted / "where" / ("year > 1 AND " * 30)).stat()
    assert failure.value.errno == errno.ENAMETOOLONG


@one_format
@pytest.mark.parametrize(
    "script",
    [
        "sed -i s/Cy/Cyd/ label",
        "perl -pi -e s/Cy/Cyd/ label",
        "sed s/Cy/Cyd/ label | sponge label",
        "sed s/Cy/Cyd/ label > $OUT; mv $OUT label",
        "sed s/Cy/Cyd/ label > $OUT; rsync $OUT label",
        "sd Cy Cyd label",
        'emacs --batch -Q label --eval \'(progn (replace-string "Cy" "Cyd") (save-buffer))\'',
        "vim",
    ],
)
def test_editors_save_through_a_view(mounted, expected, tmp_path, monkeypatch, script):
    monkeypatch.setenv("OUT", str(tmp_path / "out"))
    folder = f"{YOUNG}/nodes/attrs"
    with saves(mounted.source, 1):
        if script == "vim":
            converse(
                ["vim", "-Nu", "NONE", "label"], mounted / folder, ("Ada", ":%s/Cy/Cyd\r:wq\r")
            )
        else:
            mounted.sh(script, cwd=folder)
    expected.attrs["nodes"]["label"].values[2] = "Cyd"
    assert_holds(mounted, expected)
    assert mounted.errors() == []


def swap_members(mounted):
    """Ada leaves the view and Bo joins it, so that it has as many lines as before."""
    mounted.sh("echo 1900 > by-id/0/attrs/year; echo 2020 > by-id/1/attrs/year", cwd="nodes")


@one_format
@pytest.mark.parametrize("name", ["attrs/label", "attrs/new"])
def test_lines_read_from_other_elements_are_refused(mounted, tmp_path, name):
    path = f"{YOUNG}/nodes/{name}"
    mounted.sh(f"sed s/Ada/Ida/ '{path.replace('new', 'label')}' > {tmp_path}/edited")
    swap_members(mounted)
    with logged(mounted, "read it again"):
        mounted.sh(f"cp {tmp_path}/edited '{path}'", status=1)
    mounted.sh(f"sed s/Bo/Bob/ '{path.replace('new', 'label')}' > {tmp_path}/edited")
    mounted.sh(f"cp {tmp_path}/edited '{path}'")
    assert "Bob" in mounted.read("nodes/table.tsv")


@one_format
@pytest.mark.parametrize(
    "script",
    [
        "echo Cyd > by-id/2/attrs/label; cp $OLD attrs/label",
        "printf 'id,year\\n2,2002\\n' > update; cp $OLD attrs/label",
        "cat attrs/year ids > /dev/null; cp $OLD attrs/label",
        "rsync $OLD attrs/label",
    ],
)
def test_other_reads_and_writes_do_not_vouch_for_old_lines(mounted, tmp_path, monkeypatch, script):
    monkeypatch.setenv("OLD", str(tmp_path / "old"))
    mounted.sh("cp attrs/label $OLD", cwd=f"{YOUNG}/nodes")
    swap_members(mounted)
    assert mounted.sh(script, cwd=f"{YOUNG}/nodes", status=None).returncode != 0
    assert "read it again" in mounted.errors()[0]
    assert saved_column(mounted.source, "label")[1] == "Bo"


@one_format
def test_a_column_made_from_another_needs_no_read_of_its_own(mounted):
    mounted.sh("cat label > /dev/null", cwd=f"{YOUNG}/nodes/attrs")
    swap_members(mounted)
    mounted.sh("sed s/^/y/ year > label", cwd=f"{YOUNG}/nodes/attrs")
    assert saved_column(mounted.source, "label") == ["Ada", "y2020", "y2001", "Di", "y2010"]


@one_format
def test_history_commands_work_from_any_folder_of_the_mount(mounted):
    script = """echo 7 > by-id/Ada/attrs/year; heliosfs log . | cut -f 4; heliosfs undo .
        heliosfs redo ..; heliosfs status . > /dev/null; heliosfs run .. -- cat nodes/ids"""
    path = "key/label/nodes/by-id/Ada/attrs/year"
    assert mounted.sh(script, cwd="key/label/nodes").stdout.splitlines()[:4] == [
        path,
        f"took back the edit of {path}",
        f"redid the edit of {path}",
        "Ada",
    ]


@one_format
def test_a_table_does_not_remove_a_row_that_joined_after_it_was_read(mounted):
    text = mounted.read(f"{YOUNG}/nodes/table.tsv")
    mounted.write("nodes/by-id/1/attrs/year", "2020\n")
    with logged(mounted, "read it again"), pytest.raises(OSError):
        mounted.write(f"{YOUNG}/nodes/table.tsv", text.replace("Ada", "Ida"))


@one_format
def test_an_editors_own_read_counts_though_another_has_read_since(mounted):
    path = f"{YOUNG}/nodes/attrs/label"
    text = mounted.read(path)
    swap_members(mounted)
    mounted.sh(f"cat '{path}'")
    with logged(mounted, "read it again"), pytest.raises(OSError) as failure:
        mounted.write(path, text.replace("Ada", "Ida"))
    assert failure.value.errno == errno.EBUSY


@one_format
def test_a_tool_in_place_keeps_to_the_elements_that_it_read(mounted):
    label, new = (mounted / f"{YOUNG}/nodes/attrs" / name for name in ("label", "new.tmp"))
    with label.open() as old, new.open("w") as edited:
        swap_members(mounted)
        edited.write(old.read().replace("Ada", "Ida"))
    new.rename(label)
    assert saved_column(mounted.source, "label") == ["Ida", "Bo", "Cy", "Di", "Ed"]


@one_format
def test_other_edits_leave_a_views_lines_good(mounted):
    text = mounted.read(f"{YOUNG}/nodes/attrs/label")
    mounted.sh("echo 1995 > by-id/0/attrs/year; mkdir by-id/9000", cwd="nodes")
    mounted.write(f"{YOUNG}/nodes/attrs/label", text.replace("Ed", "Eddy"))
    assert saved_column(mounted.source, "label")[4] == "Eddy"


@one_format
@pytest.mark.parametrize("options", [[], ["-o", "list_all"]])
def test_rm_rf_of_a_hiding_view_is_harmless(mount, source, expected, options):
    mounted = mount(source, *options)
    with untouched(source):
        mounted.sh(f"rm -rf '{YOUNG}'", status=None)
    assert "nodes/attrs/year is not removed through a view" in mounted.log()
    assert mounted.lines(f"{YOUNG}/nodes/attrs/label") == ["Ada", "Cy", "Ed"]


@one_format
def test_attributes_are_renamed_and_dropped_only_where_nothing_is_hidden(mounted):
    attrs = mounted / f"{YOUNG}/nodes/attrs"
    with refused(mounted, "whole"):
        (attrs / "team").rename(attrs / "club")
    mounted.sh("mv team club; rm position", cwd="key/label/nodes/attrs")
    assert mounted.names("nodes/attrs") == ["club", "label", "year"]


def test_the_tree_after_each_edit(heliosfs, mounted):
    for year in (1, 2, 3):
        mounted.write("nodes/by-id/0/attrs/year", f"{year}\n")
    heliosfs("undo", mounted)

    def years():
        edits = mounted.names(".heliosfs/history")
        return [mounted.lines(f".heliosfs/history/{edit}/nodes/attrs/year")[0] for edit in edits]

    assert years() == ["1990", "1", "2", "3"]
    assert mounted.lines(".heliosfs/history/1/where/year < 5/key/label/nodes/ids") == ["Ada"]
    with untouched(mounted.source), pytest.raises(PermissionError):
        mounted.write(".heliosfs/history/2/nodes/attrs/year", "1\n" * 5)
    heliosfs("undo", mounted)
    mounted.write("nodes/by-id/0/attrs/year", "7\n")
    assert years() == ["1990", "1", "7"]
    assert not (mounted / ".heliosfs/history/3").exists()


@one_format
def test_a_view_as_the_whole_tree(heliosfs, mount, source):
    view = f"{YOUNG}/key/label"
    assert "yaer" in heliosfs("cat", "--view", "where/yaer > 1", source, status=1).stderr
    assert "is no view" in heliosfs("ls", "--view", "nodes", source, status=1).stderr
    heliosfs("put", "--view", view, source, "nodes/by-id/Ed/attrs/year", input="2011\n")
    heliosfs("run", "--view", view, source, "--", "sh", "-c", "echo Ada Ed >> edges/list")
    mounted = mount(source, "--view", view)
    assert mounted.names() == ["README", "edges", "graph", "info", "nodes"]
    assert mounted.lines("edges/list") == ["Cy\tAda", "Ada\tEd"]
    heliosfs(
        "run", "--view", "around/0/Ed", mounted, "--", "sed", "-i", "s/2/1/", "nodes/attrs/year"
    )
    assert mounted.lines("nodes/ids") == ["Ada", "Cy"]
    assert mounted.lines(".heliosfs/original/nodes/ids") == ["Ada", "Cy", "Ed"]
    assert saved_column(source, "year") == [1990, 1985, 2001, 1977, 1011]


@one_format
def test_a_mount_whose_view_has_gone_can_still_undo(heliosfs, mount, source):
    mounted = mount(source, "--view", "key/label")
    (mounted / "nodes/attrs/label").unlink()
    assert not (mounted / "nodes/ids").exists()
    heliosfs("undo", mounted)
    assert mounted.lines("nodes/ids")[0] == "Ada"


def resident_megabytes(mounted):
    with open(f"/proc/{mounted.process.pid}/status") as status:
        return int(re.search(r"RssAnon:\s*(\d+)", status.read())[1]) / 1024


def test_thousands_of_queries_stay_within_the_cache(heliosfs, mount, tmp_path, monkeypatch):
    """Kept for ever, these views would take 100 MB."""
    monkeypatch.setenv("ASAN_OPTIONS", f"{os.environ['ASAN_OPTIONS']}:quarantine_size_mb=1")
    source = save_with_helios(chain_graph(1), tmp_path / "wide.zxnet")
    heliosfs("put", source, "nodes/ids", input="".join(f"{id * 50}\n" for id in range(1000)))
    mounted = mount(source, "-o", "cache=4M")

    def ask(numbers):
        for number in numbers:
            size = (mounted / f"where/$id != {number * 50}/nodes/ids").stat().st_size
            assert size > 5000

    ask(range(200))
    before = resident_megabytes(mounted)
    ask(range(200, 2200))
    assert resident_megabytes(mounted) - before < 20
    assert len(mounted.lines("where/$id != 0/nodes/ids")) == 999
