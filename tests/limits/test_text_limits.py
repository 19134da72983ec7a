"""Malformed and hostile GraphML, GEXF, GML and JSON, under a memory cap."""

import os

import pytest
from memory_cap import MIB, capped

XML = {
    "graphml": '<graphml>\n<graph>\n<node id="a"/>\n{}\n</graph></graphml>\n',
    "gexf": '<gexf version="1.2">\n<graph><nodes>\n<node id="a"/>\n{}\n</nodes></graph></gexf>\n',
}
TEXT = XML | {
    "gml": "graph [\ndirected 1\nnode [ id 0 ]\n{}\n]\n",
    "json": '{{"links": [],\n"nodes": [\n{{"id": "a"}},\n{}\n]}}\n',
}


def check(folder, format, fourth_line, prologue="", status=1):
    path = folder / f"graph.{format}"
    path.write_text(prologue + TEXT[format].format(fourth_line))
    return capped("info", path, status=status)


@pytest.mark.parametrize(
    ("format", "line", "cause"),
    [
        *((format, '<node id="a"/>', 'id "a" too') for format in XML),
        *((format, '<node id="b" id="c"/>', "duplicate attribute") for format in XML),
        *((format, '<node id="R&D"/>', "not well-formed") for format in XML),
        *((format, '<node id="&nowhere;"/>', "no entities") for format in XML),
        *((format, "<node/>", "has no id") for format in XML),
        *((format, '<node id="<"/>', "not well-formed") for format in XML),
        *((format, '<node id="\1"/>', "not well-formed") for format in XML),
        ("graphml", '<edge source="a"/>', "has no target"),
        ("gml", "node [ id 0 ]", 'id "0" too'),
        ("gml", "edge [ source 0 target 7 ]", '"7", is no node'),
        ("gml", "node [ id 1 label ]", "has no value"),
        ("gml", "node [ id 1 a\0b 2 ]", "a key should be here"),
        ("json", '{"id": "a"}', 'id "a" too'),
        ("json", '{"id": "b" "x": 1}', "a comma or }"),
        ("json", '{"id": "\\q"}', "a known escape"),
    ],
)
def test_a_malformed_file_is_refused_with_line_and_cause(tmp_path, format, line, cause):
    message = check(tmp_path, format, line).stderr
    assert f"graph.{format}:4: " in message and cause in message, message


@pytest.mark.parametrize("format", TEXT)
def test_a_file_cut_anywhere_is_refused(heliosfs, tmp_path, format):
    line = {"gml": "node [ id 1 ]", "json": '{"id": "b"}'}.get(format, '<node id="b"/>')
    whole, path = TEXT[format].format(line).rstrip(), tmp_path / f"cut.{format}"
    for size in range(len(whole) - 1, 0, -3):
        path.write_text(whole[:size])
        heliosfs("info", path, status=1)


@pytest.mark.parametrize("format", XML)
def test_an_entity_bomb(tmp_path, format):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    prologue = f'<!DOCTYPE {format} [<!ENTITY e0 "ha">{levels}]>'
    assert "entit" in check(tmp_path, format, '<node id="&e12;"/>', prologue).stderr


@pytest.mark.parametrize("format", XML)
def test_nothing_that_a_file_names_is_opened(tmp_path, format):
    """Opening the pipe would block for ever."""
    os.mkfifo(pipe := tmp_path / "outside.dtd")
    outcome = check(tmp_path, format, "", f'<!DOCTYPE {format} SYSTEM "{pipe}">', status=0)
    assert "nodes: 1" in outcome.stdout
    for entity in "x", "% x":
        prologue = f'<!DOCTYPE {format} [<!ENTITY {entity} SYSTEM "{pipe}">]>'
        assert "entit" in check(tmp_path, format, '<node id="b">&x;</node>', prologue).stderr


DEEP = 1_000_000
NESTS = {
    "elements": ("graphml", '<node id="b">', "<x>", "</x>", "</node>"),
    "graphs": ("graphml", "", '<node id="b"><graph>', "</graph></node>", ""),
    "nodes": ("gexf", "", '<node id="b"><nodes>', "</nodes></node>", ""),
    "frame": ("gexf", "", "<x>", "</x>", ""),
    "lists": ("gml", "node [ id 1 ", "x [ ", "] ", "]"),
    "arrays": ("json", '{"id": "b", "x": ', "[", "]", "}"),
}


@pytest.mark.parametrize("nest", NESTS)
def test_deep_nesting(tmp_path, nest):
    format, before, opening, closing, after = NESTS[nest]
    line = before + opening * DEEP + closing * DEEP + after
    assert "nest" in check(tmp_path, format, line).stderr


def test_a_key_for_each_node(tmp_path):
    nodes = ",".join(f'{{"id": {n}, "key{n}": 1}}' for n in range(200_000))
    assert "10000" in check(tmp_path, "json", nodes).stderr.replace(",", "")


def test_memory_follows_the_columns_and_not_the_text(tmp_path):
    edge = f'<edge source="a" target="a"><desc>{"x" * 1000}</desc></edge>\n'
    few, many = (check(tmp_path, "graphml", edge * n, status=0) for n in (40_000, 160_000))
    assert "edges: 160000" in many.stdout and many.peak - few.peak < 60 * MIB
