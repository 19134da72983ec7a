"""Files that other programs wrote: their counts, and edits that leave every other byte alone."""

import csv
import json
import os
import shutil
from random import Random
from xml.etree import ElementTree

import pytest
from text_layouts import BY_PROGRAMS, FORMATS

from support.checks import read_tree, untouched
from support.plain_edits import Editor
from support.plain_graphs import assert_same_content, file_name, shown
from support.program import CORPUS, count_from_environment, run_heliosfs

ROUNDS = max(1, count_from_environment("HELIOSFS_SEQUENCES", 100) // 100)


def public_files():
    if not CORPUS:
        return [None]
    with (CORPUS / "interchange/SOURCES.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [pytest.param(r, id=r["file"]) for r in rows if r["file"].split("/")[0] in FORMATS]


def another(value, type):
    """A value that differs in one place, or None if there is no obvious one."""
    if type == "bool":
        return "true" if value == "false" else "false"
    if type in ("i32", "i64", "f64") or "[" in type:
        return " ".join([f"{3 + value.startswith('3')}", *value.split()[1:]])
    if type == "string":
        return value.replace("<", "x<", 1) if "<" in value else value + "x"
    return json.dumps([*json.loads(value), "x"]) if value.startswith('["') else None


def changed_lines(first, now):
    old, new = first.splitlines(), now.splitlines()
    return abs(len(old) - len(new)) + sum(a != b for a, b in zip(old, new, strict=False))


def check_each_column(mounted):
    graph, first = shown(mounted), mounted.source.read_bytes()
    for scope, types in graph.types.items():
        for name, type in types.items():
            ids = [id for id, row in graph.rows[scope].items() if name in row]
            if not ids or name in ("parent", "directed") or b"<default>" in first:
                continue
            id = Random(name).choice(ids)
            old = graph.rows[scope][id][name]
            if (new := another(old, type)) is None:
                continue
            folder = scope if scope == "graph" else f"{scope}/by-id/{file_name(id)}"
            path = f"{folder}/attrs/{file_name(name)}"
            mounted.write(path, f"{new}\n")
            assert changed_lines(first, mounted.source.read_bytes()) == 1, path
            mounted.write(path, f"{old}\n")
            assert mounted.source.read_bytes() == first, path


def check_round_trips(mounted):
    first = mounted.source.read_bytes()
    with untouched(mounted.source):
        for path, content in read_tree(mounted.path).items():
            if os.stat(mounted / path).st_mode & 0o200 and content:
                mounted.write(path, content)
        mounted.write("chunks/text", first)
    check_each_column(mounted)
    mounted.append("nodes/schema", "added\tstring\n")
    mounted.append("nodes/ids", "2000\n")
    assert mounted.source.read_bytes() != first
    run_heliosfs("undo", "-n", 2, mounted)
    assert mounted.source.read_bytes() == first


@pytest.mark.parametrize("layout", BY_PROGRAMS, ids=str)
def test_files_saved_now(mount, graph_tool, tmp_path, layout):
    mounted = mount(layout.save(tmp_path, graph_tool))
    assert mounted.read("nodes/count") == "6\n"
    assert mounted.lines("nodes/attrs/name")[3] == "Ed <b> 3"
    check_round_trips(mounted)


@pytest.mark.parametrize("listed", public_files())
def test_public_files(mount, corpus, tmp_path, listed):
    original = corpus / "interchange" / listed["file"]
    mounted = mount(shutil.copyfile(original, tmp_path / original.name))
    for scope in "nodes", "edges":
        assert mounted.lines(f"{scope}/count") == [listed[scope]]
    check_round_trips(mounted)


@pytest.mark.parametrize("round", range(ROUNDS))
@pytest.mark.parametrize("listed", public_files())
def test_random_edits_of_public_files(mount, corpus, tmp_path, listed, round):
    """These have defaults, nesting and the like, so an edit may be refused or filled in."""
    original = corpus / "interchange" / listed["file"]
    mounted = mount(source := shutil.copyfile(original, tmp_path / original.name))
    editor = Editor(Random(f"{original.name} {round}"), mounted)
    for _ in range(10):
        before = source.read_bytes()
        try:
            editor.step()
        except OSError:
            assert source.read_bytes() == before and "nothing changed" in mounted.errors()[-1]
        editor.graph = shown(mounted)
    positional = "dialect: ends are positions\n" in mounted.read("info")
    fresh = shown(mount(shutil.copy(source, source.with_stem("saved")), "-o", "ro"))
    assert_same_content(fresh, editor.graph.by_position() if positional else editor.graph)
    editor.undo_all()
    assert source.read_bytes() == original.read_bytes()


def test_a_nested_graph_that_states_no_direction_has_the_outer_ones(heliosfs, tmp_path):
    nested = '<node id="a"><graph><node id="b"/><edge source="b" target="b"/></graph></node>'
    path = tmp_path / "nested.graphml"
    path.write_text(f'<graphml><graph edgedefault="directed">{nested}</graph></graphml>')
    heliosfs("put", path, "graph/directed", input="false\n")
    assert heliosfs("cat", path, "graph/directed").stdout == "false\n"


def test_records_with_the_same_markup_read_as_expat_reads_them(mount, tmp_path):
    """Only the first of them needs expat, unless a value has more than plain ASCII."""
    random = Random(1)
    pieces = ["", "a", "1.5", " ", "&amp;", "&#65;", "é", "\t", "\r\n", "'", ">", "]]", "/", "="]

    def text():
        return "".join(random.choices(pieces, [9, 9, 9, *[1] * 11], k=random.randrange(3)))

    records = [
        f'<node id="{n}.{text()}"><data key="a">{text().replace("]]", "]x")}</data>'
        + random.choice(["", '<data key="b"/>', '<data key="b"><![CDATA[<]]></data>', "<!--c-->"])
        + "</node>"
        for n in range(2000)
    ]
    path = tmp_path / "alike.graphml"
    path.write_bytes(f"<graphml><graph>{''.join(records)}</graph></graphml>".encode())
    wanted = {
        node.get("id"): {data.get("key"): data.text or "" for data in node}
        for node in ElementTree.parse(path).iter("node")
    }
    assert shown(mount(path)).rows["nodes"] == wanted
