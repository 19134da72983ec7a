"""What is merely opened passes for an edge list only on good evidence."""

import gzip
from pathlib import Path

import networkx

from support.program import ROOT
from support.trees import info, refusals

EDGE_LISTS = [
    "source,target\n",
    'Friends,,\nas of May,,\n\nfrom,to,note\na,b,"met at the station, and again in town"\nb,c\n',
    "# Directed graph: a.txt\n# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n1\t2\n",
    "% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n",
    "1 2\n2 3\n",
    "1,2,0.5,1700000000\n2,3,1,1700000001\n",
    "1 2 knows\n2 3 likes\n",
    "protein1 protein2 combined_score\n9606.A 9606.B 490\n",
    ":START_ID(Person),:END_ID(Movie),:TYPE\n1,1,SAW\n",
    'source,target,data\na,b,"{""source"": ""<data key=1>""}"\n',
    "source\ttarget\n*Vertices\tb\n",
    "A\tpp\tB\tC\nD\n",
    "a b {'weight': 4}\nb c {}\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
]
# `convert` reads each of these as an edge list.
LOOKALIKES = [
    ("from here to there\nand back to me\n", "not like a header"),
    ("A poem\n" * 6 + "from, to\nhere, there\n", "much text above"),
    ("Usage\n\nsource, target\n", "no edge follows"),
    ("| source | target |\n|---|---|\n| a.c | a.o |\n", "no edge follows"),
    ("copy(\n    *src, *dst\n    a, b)\n", "not like a header"),
    ("function f() {}\nfunction g() {}\n", "not like networkx's"),
    ("10:00 pm backup started\n11:00 pm backup done\n", "not named *.sif"),
    ("2024 01 05 started\n2024 01 06 stopped\n", "two whole numbers"),
    ("1 2\n2 3\nthe end\n", "two whole numbers"),
    ("1 2 3 4 5\n6 7 8 9 10\n", "more columns"),
    ("0 1 0\n1 0 1\n0 1 0\n", "adjacency matrix"),
    ("3 3 2\n1 2 0.5\n2 3 1.5\n", "Matrix Market"),
    ("1 2 3\n2 1\n", "same number of cells"),
    ('0 1\n1 2\n#v "Position" v2\n3 4\n5 6\n7 8\n', "XNET that has lost its start"),
    ("edge [ source 1 target 2 ]\nedge [ source 2 target 3 ]\n", "GML that has lost its start"),
]
STRANGERS = [
    ("It was the best of times, it was\nthe worst of times, it was the age\n", "to be prose"),
    ("#include <stdio.h>\nint main(void)\n{\n    return 0;\n}\n", "to be source code"),
    ("2024-01-05 10:00:01 start\n2024-01-05 10:00:02 stop\n", "to be a log"),
    ("[core]\neditor = vi\n", "to be a file of settings"),
    ("id,label,age\n1,Ada,36\n2,Bo,31\n", "a table of nodes"),
    ("payer,payee\na,b\n", "--source"),
    ("Ada Bo\nBo Cy\n", "--no-header"),
    ('[\n  {"name": "a"},\n  {"name": "b"}\n]\n', "JSON"),
    ('{"name": "a"}\n', "JSON"),
    ('<?xml version="1.0"?>\n<svg/>\n', "GraphML"),
    ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "git lfs pull"),
    ("\1\2\3\0\4\5\6\7\10", "binary data"),
    ("source,target\na,b\nc\n", ":3: this row has no target"),
    ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n2 1\n", "the file is whole"),
]


def numbered(texts):
    return {
        f"f{i}": text if isinstance(text, bytes) else text.encode() for i, text in enumerate(texts)
    }


def test_usual_edge_lists_open(tmp_path):
    assert refusals(tmp_path, numbered(EDGE_LISTS)) == {}


def test_other_files_are_refused_with_what_they_seem_to_be(tmp_path):
    cases = LOOKALIKES + STRANGERS
    said = refusals(tmp_path, numbered(text for text, _ in cases))
    for i, (text, words) in enumerate(cases):
        assert words in said.get(f"f{i}", ""), text


def test_convert_still_reads_the_lookalikes(heliosfs, tmp_path):
    for i, (text, _) in enumerate(LOOKALIKES):
        heliosfs("convert", "-", tmp_path / f"{i}.json", input=text)


def test_bare_rows_under_the_name_of_a_graph_are_refused(tmp_path):
    rows = b"1 2\n2 3\n"
    files = {"g.net": rows, "g.xnet.gz": gzip.compress(rows), "g.txt": rows, "h.net": b"u,v\n1,2\n"}
    said = refusals(tmp_path, files)
    assert sorted(said) == ["g.net", "g.xnet.gz"] and "by its name this is pajek" in said["g.net"]


def test_licences_manuals_and_source_code_are_refused(heliosfs):
    files = [
        *Path("/usr/share/common-licenses").iterdir(),
        *sorted(Path("/usr/include").glob("*.h"))[:100],
        *(ROOT / "docs").rglob("*.md"),
        *(ROOT / "formats/csv").iterdir(),
        *(ROOT / "tests/formats/csv").glob("*.py"),
    ]
    assert heliosfs("check", *files, status=1).stdout == ""


def damaged(name, whole):
    """Copies that lack their first lines or bytes, their end, or both, under the same extension."""
    lines = whole.splitlines(keepends=True)
    parts = [whole[len(whole) * i // 7 :] for i in range(1, 7)] + [whole[1:]]
    parts += [b"".join(lines[len(lines) * i // 7 + 1 :]) for i in range(7)]
    parts += [whole[: len(whole) // 2], whole[len(whole) // 3 : len(whole) // 2]]
    return {f"{i}-{name}": part for i, part in enumerate(parts)}


def passing_for_edge_lists(folder, files):
    refused = refusals(folder, files)
    return [
        name for name in files if name not in refused and info(folder / name)["format"] == "csv"
    ]


def test_damaged_graphs_do_not_pass(heliosfs, tmp_path):
    graph = networkx.gnm_random_graph(30, 90, seed=1)
    for name in ("graphml", "gexf", "gml"):
        getattr(networkx, f"write_{name}")(graph, tmp_path / f"g.{name}")
    networkx.write_pajek(graph, tmp_path / "g.net")
    for name in ("xnet", "zxnet", "bxnet", "json"):
        heliosfs("convert", tmp_path / "g.net", tmp_path / f"g.{name}")
    files = {}
    for source in sorted(tmp_path.iterdir()):
        files |= damaged(source.name, source.read_bytes())
    assert passing_for_edge_lists(tmp_path, files) == []

    names = {"graphml": "GraphML", "gexf": "GEXF", "gml": "GML", "json": "JSON", "net": "Pajek"}
    said = refusals(tmp_path, {name: files[f"0-g.{name}"] for name in names})
    assert [name for name in names if names[name] not in said[name]] == []


def test_damaged_copies_of_the_corpus_do_not_pass(corpus, tmp_path):
    files = {}
    for folder in ("graphml", "gexf", "gml", "json", "gt", "pajek"):
        for source in (corpus / "interchange" / folder).iterdir():
            if source.stat().st_size < 100_000:
                files |= damaged(source.name, source.read_bytes())
    assert passing_for_edge_lists(tmp_path, files) == []
