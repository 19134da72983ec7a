"""The benchmark runs on a tiny graph. No test looks at a time."""

import json
import os
import sys
from xml.etree import ElementTree

import helios_network

from benchmark.peers import by_graph_tool
from support.program import BINARY, ROOT, run


def bench(work, *arguments, binary=BINARY, status=0):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tools"), "HELIOSFS": str(binary)}
    tiny = ["--scale=0.001", "--repeats=1", "--helios-repeats=1", f"--work={work}"]
    return run(sys.executable, "-m", "benchmark", *tiny, *arguments, env=environment, status=status)


def test_every_row_reaches_the_page_and_the_chart(tmp_path):
    page, chart, figures = tmp_path / "page.md", tmp_path / "chart.svg", tmp_path / "rows.json"
    page.write_text("before\n<!-- results -->\n| old |\n\n<!-- growth -->\nafter\n")
    shown = bench(tmp_path, f"--page={page}", f"--chart={chart}", f"--json={figures}").stdout
    assert page.read_text() == f"before\n<!-- results -->\n{shown}\n<!-- growth -->\nafter\n"
    rows = json.loads(figures.read_text())["rows"]
    assert len(rows) == len(shown.splitlines()) - 2 >= 20
    assert "mount ZXNet" in ElementTree.parse(chart).getroot().itertext()

    again = bench(tmp_path, "reread", f"--against={figures}", f"--page={page}")
    assert "generating" not in again.stderr
    assert "the weights again" in page.read_text().partition("<!-- growth -->")[2]


def test_the_summary_keeps_its_choice_of_rows_and_gets_new_figures(tmp_path):
    page, unmeasured = tmp_path / "page.md", "| mount XNET | 1 s | Helios's load | 2 s |\n"
    stale = "| `cat` the weights again | stale | `cat` on tmpfs | stale |\n"
    page.write_text(f"<!-- summary -->\n{unmeasured}{stale}\n<!-- results -->\n")
    shown = bench(tmp_path, "reread", f"--page={page}").stdout
    fresh = shown.splitlines(keepends=True)[2]
    assert page.read_text() == f"<!-- summary -->\n{unmeasured}{fresh}\n<!-- results -->\n{shown}"


def test_a_group_with_a_marker_of_its_own_leaves_the_other_tables_alone(tmp_path):
    page, results = tmp_path / "page.md", "<!-- results -->\n| kept |\n\n"
    page.write_text(f"{results}<!-- jobs -->\n| old |\n")
    shown = bench(tmp_path, "jobs", f"--page={page}").stdout
    assert page.read_text() == f"{results}<!-- jobs -->\n{shown}"


def test_the_interchange_formats_are_measured_with_their_peers_and_without(tmp_path):
    edited = ["GraphML", "GML", *[".gt"] * by_graph_tool.is_installed()]
    shown = bench(tmp_path, "interchange").stdout
    assert "not measured" not in shown
    for title in [*edited, "GEXF", "node-link JSON"]:
        assert f"| mount {title} |" in shown
    for title in edited:
        assert f"| change a weight, {title} |" in shown and f"| grow a label, {title} |" in shown

    alone = bench(tmp_path, "interchange", "--peer-repeats=0")
    assert "generating" not in alone.stderr and "measuring" not in alone.stderr
    assert alone.stdout.count("not measured") == len(edited) + 1


def test_the_huge_graph_is_one_that_helios_loads(tmp_path):
    assert "| 1,000,000 edges: removing half by query |" in bench(tmp_path, "huge").stdout
    assert helios_network.read_bxnet(str(tmp_path / "huge-100000.bxnet")).edge_count() == 1_000_000


def test_an_interchange_edit_that_misses_the_file_fails_the_run(tmp_path):
    astray = tmp_path / "astray"
    astray.write_text(
        f'#!/bin/sh\n[ -f "$1" ] || exec "{BINARY}" "$@"\n'
        f'cp "$1" "{tmp_path}/other.graphml" && exec "{BINARY}" "{tmp_path}/other.graphml" "$2"\n'
    )
    astray.chmod(0o755)
    assert "holds the edits" in bench(tmp_path, "interchange", binary=astray, status=1).stderr


def test_a_lost_edit_fails_the_run(tmp_path):
    forgetful = tmp_path / "forgetful"
    forgetful.write_text(f'#!/bin/sh\n[ "$1" = run ] || exec "{BINARY}" "$@"\n')
    forgetful.chmod(0o755)
    assert "holds every edit" in bench(tmp_path, "run", binary=forgetful, status=1).stderr
