"""heliosfs diff and textconv."""

import json
import shutil

import pytest

from support.graphs import SUFFIXES, sample_graph, save_with_helios
from support.terminal import converse


@pytest.fixture
def pair(tmp_path, heliosfs):
    def make(*edits, suffix="bxnet"):
        old, new = (save_with_helios(sample_graph(), tmp_path / f"{n}.{suffix}") for n in "ab")
        for path, text in edits:
            heliosfs("put", new, path, input=text)
        return old, new

    return make


@pytest.mark.parametrize("other", SUFFIXES)
def test_one_graph_is_equal_in_any_two_formats(heliosfs, source, tmp_path, other):
    twin = save_with_helios(sample_graph(), tmp_path / f"twin.{other}")
    assert heliosfs("diff", source, twin).stdout == ""
    assert heliosfs("textconv", source).stdout == heliosfs("textconv", twin).stdout


def test_every_kind_of_change(heliosfs, pair):
    old, new = pair(
        ("graph/attrs/title", "\n"),
        ("nodes/by-id/1/attrs/label", "B\to\n"),
        ("nodes/by-id/3/attrs/team", "green"),
        ("nodes/schema", "label\tstring\nteam\tcategory\nyear\tf64\n"),
        ("nodes/ids", "0\n1\n2\n3\n"),
        ("nodes/ids", "0\n1\n2\n3\n9\n"),
        ("edges/list", "0 1\n1 2\n2 0\n3 1\n9 0\n"),
        ("edges/by-id/2/attrs/weight", "3"),
        ("edges/attrs/seen", "true\n" * 5),
    )
    assert heliosfs("diff", old, new, status=1).stdout.splitlines() == [
        '~ graph title: five friends => ""',
        "- node attribute position: f32[2]",
        "~ node attribute year: i32 => f64",
        "- node 4",
        "+ node 9",
        r"~ node 1 label: Bo => B\to",
        r"~ node 3 team: \N => green",
        "+ edge attribute seen: bool",
        "- edge 3 -> 4",
        "+ edge 9 -> 0",
        "~ edge 2 -> 0 weight: 2 => 3",
    ]
    assert "nodes, values changed: 2\n" in heliosfs("diff", "--stat", old, new, status=1).stdout
    changes = json.loads(heliosfs("diff", "--json", old, new, status=1).stdout)
    values = [(c["old"], c["new"]) for c in changes if c["change"] == "value"]
    assert values == [("five friends", ""), ("Bo", "B\to"), (None, "green"), (2, 3)]
    assert {"change": "added", "scope": "edges", "source": "9", "target": "0"} in changes
    assert json.loads(heliosfs("diff", "--json", old, old).stdout) == []


def test_json_output_stays_standard_when_a_value_is_not(heliosfs, tmp_path):
    paths = tmp_path / "old.annnet", tmp_path / "new.annnet"
    for path, value in zip(paths, ["[1]", "[NaN]"], strict=True):
        heliosfs("create", path)
        heliosfs("put", path, "graph/schema", input="range\tjson\n")
        heliosfs("put", path, "graph/attrs/range", input=value)
    (change,) = json.loads(heliosfs("diff", "--json", *paths, status=1).stdout)
    assert (change["old"], change["new"]) == ([1], "[NaN]")


def test_a_key_sees_through_renumbering(heliosfs, pair):
    old, new = pair(("nodes/ids", "1\n2\n3\n4\n"), suffix="xnet")
    assert heliosfs("diff", "--key", "label", old, new, status=1).stdout.splitlines() == [
        "- node Ada",
        "- edge Ada -> Bo",
        "- edge Cy -> Ada",
    ]
    assert "--key" in heliosfs("diff", old, new, status=1).stderr


def test_parallel_edges_are_told_apart_by_their_values(heliosfs, pair):
    header = "id\tsource\ttarget\tweight\n"
    old, new = pair(("edges/table.tsv", header + "0\t0\t1\t2\n1\t0\t1\t3\n"), suffix="xnet")
    heliosfs("put", old, "edges/table.tsv", input=header + "0\t0\t1\t1\n1\t0\t1\t2\n2\t0\t1\t3\n")
    assert heliosfs("diff", old, new, status=1).stdout == "- edge 0 -> 1\n"


def test_undirected_edges_have_no_order(heliosfs, pair):
    old, new = pair(("graph/directed", "false"))
    assert heliosfs("diff", old, new, status=1).stdout == "~ graph directed: true => false\n"
    heliosfs("put", old, "graph/directed", input="false")
    heliosfs("put", old, "edges/by-id/0/source", input="1")
    heliosfs("put", old, "edges/by-id/0/target", input="0")
    assert heliosfs("diff", old, new).stdout == ""


def test_tolerance(heliosfs, pair):
    old, new = pair(("edges/by-id/0/attrs/weight", "0.501"))
    heliosfs("diff", "--tolerance", "0.002", old, new)
    heliosfs("diff", "--tolerance", "0.0005", old, new, status=1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--key", "team"], "both have"),
        (["--key", "nothing"], "no attribute"),
        (["--tolerance", "-1"], "tolerance"),
        (["--stat", "--json"], "exclude"),
    ],
)
def test_trouble_exits_with_2(heliosfs, pair, options, words):
    assert words in heliosfs("diff", *options, *pair(), status=2).stderr


def test_colour_only_on_a_terminal(heliosfs, source, tmp_path, monkeypatch):
    shutil.copy(source, changed := tmp_path / "changed")
    heliosfs("put", changed, "nodes/by-id/1/attrs/label", input="Bob")
    command = ["sh", "-c", f"! heliosfs diff {source.name} changed"]
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b[31mBo\x1b[m => \x1b[32mBob\x1b[m" in converse(command, tmp_path)
    monkeypatch.setenv("NO_COLOR", "1")
    assert converse(command, tmp_path) == "~ node 1 label: Bo => Bob\r\n"


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_a_terminal_gets_long_values_shortened(heliosfs, tmp_path, monkeypatch, no_colour):
    monkeypatch.setenv("NO_COLOR", no_colour)
    texts = ["é" * 9000 + f"first {n}" + "€" * 9000 + f"last {n}" + "z" * 9000 for n in (1, 2)]
    for name, text in zip("ab", texts, strict=True):
        graph = sample_graph()
        graph.add("graph", "title", "string", [text])
        save_with_helios(graph, tmp_path / f"{name}.bxnet")
    screen = converse(["sh", "-c", "heliosfs diff a.bxnet b.bxnet; true"], tmp_path)
    assert len(screen) < 600 and "shortened" in screen and "\\x" not in screen
    assert all(
        words in screen for words in ("éfirst 1€", "éfirst 2€", "last 1z", "last 2z", "z...")
    )
    piped = heliosfs("diff", tmp_path / "a.bxnet", tmp_path / "b.bxnet", status=1)
    assert piped.stdout == f"~ graph title: {texts[0]} => {texts[1]}\n" and piped.stderr == ""
