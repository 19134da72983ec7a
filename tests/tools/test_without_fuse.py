"""ls, cat, put, create, info and check."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from support.checks import assert_saved, untouched
from support.graphs import Graph, sample_graph, saved_column
from support.program import BINARY, run
from support.text import tree_text

YEARS = "1\n2\n3\n4\n5\n"


def test_ls(heliosfs, source):
    assert set(heliosfs("ls", source).stdout.split()) >= {"README", "info", "nodes", "edges"}
    assert "by-id" not in heliosfs("ls", source, "nodes").stdout
    assert "by-id" in heliosfs("ls", source, "nodes", "-o", "list_all").stdout
    both = heliosfs("ls", source, "edges/attrs", "graph/attrs").stdout
    assert both == "edges/attrs:\nweight\n\ngraph/attrs:\ntitle\n"


def test_cat(heliosfs, source):
    tree = tree_text(sample_graph())
    with untouched(source):
        assert heliosfs("cat", source, *tree).stdout == "".join(tree.values())
    assert heliosfs("cat", source).stdout == heliosfs("info", source).stdout


def test_cat_goes_on_after_a_missing_path(heliosfs, source):
    result = heliosfs("cat", source, "nodes/nope", "nodes/count", status=1)
    assert result.stdout == "5\n" and "nodes/nope" in result.stderr


def test_put(heliosfs, source, state_home):
    assert heliosfs("put", source, "nodes/attrs/year", input=YEARS).stderr == ""
    assert saved_column(source, "year") == [1, 2, 3, 4, 5]
    with untouched(source):
        heliosfs("put", source, "nodes/attrs/year", input=YEARS)
    assert list(state_home.iterdir()) == []


def test_put_rescues_refused_text(heliosfs, source, state_home):
    text = "1\n2\n19x4\n4\n5\n"
    with untouched(source):
        message = heliosfs("put", source, "nodes/attrs/year", input=text, status=1).stderr
    (rescued,) = state_home.glob("heliosfs/*/rescued/*")
    assert rescued.read_text() == text
    assert "nodes/attrs/year:3:" in message and str(rescued) in message


def test_puts_take_turns(source):
    script = 'seq 5 | "$0" put "$1" "nodes/attrs/$2"'
    names = ["a", "b", "c"]
    writers = [subprocess.Popen(["sh", "-c", script, BINARY, source, name]) for name in names]
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    assert [saved_column(source, name) for name in names] == [[1, 2, 3, 4, 5]] * 3


def test_put_under_a_file_size_limit(source):
    script = 'ulimit -f 0; exec "$0" put "$1" nodes/attrs/year'
    with untouched(source):
        result = run("sh", "-c", script, BINARY, source, input=YEARS, status=1)
    assert "File too large" in result.stderr
    assert list(source.parent.iterdir()) == [source]


@pytest.mark.parametrize("directed", [False, True])
def test_create(heliosfs, tmp_path, suffix, directed):
    path = tmp_path / f"new.{suffix}"
    heliosfs("create", *(["--directed"] if directed else []), path, umask=0o027)
    assert_saved(path, Graph(directed))
    assert path.stat().st_mode & 0o777 == 0o640
    with untouched(path):
        assert "exists" in heliosfs("create", path, status=1).stderr
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("format", ["zxnet", "bxnet", "xnet", "xnet-legacy"])
def test_content_decides_the_format(heliosfs, tmp_path, format):
    heliosfs("create", "--format", format, tmp_path / "misnamed.bxnet")
    assert heliosfs("info", tmp_path / "misnamed.bxnet").stdout.startswith(f"format: {format}\n")


def test_info(heliosfs, source, suffix):
    text = heliosfs("info", source).stdout
    assert text.startswith(f"format: {suffix}\nnodes: 5\nedges: 5\ndirected: true\n")
    facts = json.loads(heliosfs("info", "--json", source).stdout)
    assert list(facts) == [line.split(": ")[0] for line in text.splitlines()]
    assert (facts["format"], facts["nodes"]) == (suffix, 5) and facts["directed"] is True


def test_check_reports_each_source(heliosfs, source, tmp_path):
    cut = tmp_path / "cut"
    cut.write_bytes(source.read_bytes()[:70])
    assert heliosfs("check", source).stdout == f"{source}: ok\n"
    result = heliosfs("check", cut, source, status=1)
    assert result.stdout == f"{source}: ok\n" and f"heliosfs: {cut}:" in result.stderr


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "git lfs pull"),
        (b"\0\5\x16\7\0\2\0\0Mac OS X        ", "macOS"),
        (b"\n\n<!DOCTYPE html>\n<html>", "HTML"),
        (b'{"nodes": []}', "JSON"),
        (b"PK\3\4rest", "zip"),
        (b"*Vertices 3\n", "Pajek"),
        (b"\0" * 100, "zeros"),
        (b"\x1b[2Jhello", r'starts with "\x1b[2Jhello"'),
    ],
)
def test_what_is_no_graph_is_named(heliosfs, tmp_path, content, words):
    (tmp_path / "g.xnet").write_bytes(content)
    message = heliosfs("info", "g.xnet", status=1, cwd=tmp_path).stderr
    assert message.startswith("heliosfs: g.xnet:") and words in message


@pytest.mark.parametrize("content", [b"<html>", b"a,b\n"])
def test_a_refusal_lists_the_formats_that_open(heliosfs, tmp_path, content):
    (tmp_path / "g").write_bytes(content)
    names = heliosfs("create", "--help").stdout.split("\nFormats: ")[1].strip()
    assert {"zxnet", "nexus", "annnet", "graphml"} < set(names.split(", ")) and "dot" not in names
    assert f"that heliosfs opens ({names}" in heliosfs("info", tmp_path / "g", status=1).stderr
    assert f"\nFormats: {names}, dot, " in heliosfs("convert", "--help").stdout


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (os.mkdir, "directory"),
        (os.mkfifo, "FIFO"),
        (lambda path: path.symlink_to("/dev/null"), "device"),
        (lambda path: path.symlink_to("nowhere"), "No such file"),
        (lambda path: path.symlink_to(path), "Too many levels"),
    ],
)
def test_what_is_no_file_is_named(heliosfs, tmp_path, make, words):
    make(tmp_path / "g.xnet")
    assert words in heliosfs("info", tmp_path / "g.xnet", status=1).stderr


@pytest.mark.parametrize("path", ["nodes/atrs/year", "nodes/attrs/year.bak", "nodes/count"])
def test_put_keeps_the_text_for_a_wrong_path(heliosfs, source, path):
    message = heliosfs("put", source, path, input="precious\n", status=1).stderr
    assert Path(message.partition("your text is in ")[2].strip()).read_text() == "precious\n"


def test_numbers_that_become_text_are_told_of(heliosfs, source, suffix):
    said = heliosfs("put", source, "nodes/attrs/rank", input="0.142857142857\n" * 5).stderr
    assert ("nodes/attrs/rank is text" in said) == (suffix == "xnet")
    assert heliosfs("put", source, "nodes/attrs/zip", input="007\n" * 5).stderr == ""
