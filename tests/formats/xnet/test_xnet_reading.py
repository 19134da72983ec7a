"""What XNET files of both dialects show, and how bad ones are refused."""

import gzip

import pytest

from support.graphs import load_with_helios
from support.program import encode

V1 = "#XNET 1.0.0\n#vertices 2\n#edges directed\n0 1\n"
CLEAN = '#vertices 2 nonweighted\n"São"\n"€"\n#edges weighted directed\n0 1 2.5\n#v "n" n\n1\n2\n'
CLEAN_TABLES = {
    "nodes/table.tsv": "id\tLabel\tn\n0\tSão\t1\n1\t€\t2\n",
    "edges/table.tsv": "id\tsource\ttarget\tweight\n0\t0\t1\t2.5\n",
    "graph/directed": "true\n",
}

ORDINARY = {
    "all digits": (
        '#vertices 1\n#v "id" n\n2900000003.0\n',
        {"nodes/attrs/id": "2900000003\n", "nodes/schema": "id\tf64\n"},
    ),
    "nan": ("#vertices 1\n#edges weighted\n0 0 nan\n", {"edges/attrs/weight": "nan\n"}),
    "None": ('#vertices 2\n#v "a" n\nNone\n0\n', {"nodes/attrs/a": "\\N\n0\n"}),
    "quotes": (
        '#vertices 2\n""Hello"\n"a "b" c"\n',
        {"nodes/attrs/Label": '"Hello\na "b" c\n'},
    ),
    "escapes": (
        '#vertices 2\n"a\\tb"\n"C:\\temp\\data"\n',
        {"nodes/by-id/0/attrs/Label": "a\tb\n", "nodes/by-id/1/attrs/Label": "C:\\temp\\data\n"},
    ),
    "names": (
        '#vertices 1\n#edges\n0 0\n#v "Group" n\n1\n#v "group" n\n2\n#v "Reach h=2" n\n3\n'
        '#v "id" n\n4\n#e "id" n\n5\n',
        {
            "nodes/attrs/Group": "1\n",
            "nodes/attrs/group": "2\n",
            "nodes/attrs/Reach h=2": "3\n",
            "nodes/attrs/id": "4\n",
            "edges/attrs/id": "5\n",
        },
    ),
    "two labels": (
        '#vertices 1\n"a"\n#edges\n#v "Label" s\n"b"\n',
        {"nodes/attrs/name": "a\n", "nodes/attrs/Label": "b\n"},
    ),
    "two weights": (
        '#vertices 1\n#edges weighted\n0 0 2\n#e "weight" n\n3\n',
        {"edges/attrs/weight.1": "2\n", "edges/attrs/weight": "3\n"},
    ),
    "undeclared weight": (
        "#vertices 1\n#edges nonweighted\n0 0\n0 0 2\n",
        {"edges/attrs/weight": "1\n2\n"},
    ),
    "absent weight": (
        "#vertices 1\n#edges weighted\n0 0\n0 0 2\n",
        {"edges/attrs/weight": "1\n2\n"},
    ),
    "defaults": (
        "#vertices 1 directed weighted\n#edges\n0 0\n",
        {"graph/directed": "false\n", "edges/schema": ""},
    ),
    "v4": ('#vertices 1\n#v "c" v4\n1 0 0 0.5\n', {"nodes/schema": "c\tf64[4]\n"}),
    "no edges": ("#vertices 3\n", {"nodes/count": "3\n", "edges/count": "0\n"}),
    "an empty name": ("#vertices 3\na\n\nc\n#edges\n", {"nodes/attrs/Label": "a\n\nc\n"}),
    "category": (
        '#vertices 6\n#v "k__category" s\n"b"\n"z"\n""\n"z"\n"a"\n"__NA__"\n',
        {"nodes/attrs/k": "b\nz\n\\N\nz\na\n\\N\n", "nodes/categories/k": "0\tz\n1\ta\n2\tb\n"},
    ),
    "multi-category": (
        '#vertices 2\n#v "__multicategory_m" s\n" a ;; b%3Bc"\n""\n'
        '#v "__multicategory_weighted:w" s\n"x%3Ay:0.5;z: 2"\n""\n',
        {"nodes/attrs/m": "a;b\\;c\n\n", "nodes/attrs/w": "x:y:0.5;z:2\n\n"},
    ),
    "capitals": (CLEAN.replace("#vertices", "#Vertices"), CLEAN_TABLES),
    "blank lines": (CLEAN.replace("\n", "\n\n"), CLEAN_TABLES),
    "CRLF": (CLEAN.replace("\n", "\r\n"), CLEAN_TABLES),
    "no final newline": (CLEAN[:-1], CLEAN_TABLES),
    "what Helios writes but cannot read": (
        V1 + '#v "a"b" s\n"\\x01"\nx\n#e "w" mw\n#edict "w" 1\n0 a:b\na:b:2\n',
        {'nodes/attrs/a"b': "\\x01\nx\n", "edges/attrs/w": "a:b:2\n"},
    ),
    "any order": (
        '## c\n#XNET 1.0.0\n#g "t" s\ntwo words \n#vertices 1\n#v "m" mc\na\n\n#edges undirected\n',
        {"graph/attrs/t": "two words\n", "nodes/attrs/m": "a\n"},
    ),
}

# Each has the line that `check` warns of, and Helios refuses each.
BEYOND_HELIOS = [
    ("#Vertices 1\n", 1),
    ('#vertices 1\n#v "a" n\nNone\n', 3),
    ('#vertices 1\n#v "a" n\n1e-310\n', 3),
    ('#vertices 1\n#v "a" v4\n1 2 3 4\n', 2),
    ('#vertices 2\n#v "a" n\n1\n\n2\n', 4),
    ("#vertices 2\n\n#edges\n", 2),
    ("#vertices 1\n#edges\n0 0 2\n", 3),
    ("#vertices 1\n#edges weighted\n0 0\n", 3),
    (ORDINARY["two labels"][0], 1),
    (ORDINARY["two weights"][0], 2),
    (V1 + "## done\n", 5),
    (V1 + '#v "a" s\nx\n"\\x01"\n', 7),
    (V1 + '#v "a" m\nx\ny\n', 5),
    (V1 + '#e "a" mw\n#edict "a" 1\n0 x:y\nx:y:1\n', 8),
    ('#XNET 1.0.0\n#vertices 0\n#edges directed\n#v "a" i\n', 4),
    ('#XNET 1.0.0\n#vertices 1\n#edges directed\n#e "a" c\n#e "b" i\n', 4),
]

BAD = [
    ("#XNET 2.0.0\n", 1, "version"),
    ("#XNET 1.0.0\n", 1, "no #vertices"),
    ("#XNET 1.0.0\n#vertices 1\n", 2, "no #edges"),
    ("#XNET 1.0.0\n#vertices -1\n", 2, "count"),
    ("#XNET 1.0.0\n#vertices 1 weighted\n", 2, "token"),
    ("#XNET 1.0.0\n#vertices 1\nname\n#edges directed\n", 3, "too many"),
    ("#XNET 1.0.0\n#edges directed\n", 2, "before #vertices"),
    ("#XNET 1.0.0\n#vertices 1\n#edges\n", 3, "directed or undirected"),
    ('#XNET 1.0.0\n#vertices 1\n#e "a" i\n', 3, "before #edges"),
    (V1 + "#vertices 2\n", 5, "second"),
    (V1 + "#edges directed\n", 5, "second"),
    (V1 + "# note\n", 5, "unknown directive"),
    (V1 + "1 2\n", 5, "out of range"),
    (V1 + "1\n", 5, "not an edge"),
    (V1 + "1 0 2.5\n", 5, "not an edge"),
    (V1 + "## note\n1 0\n", 5, "comment"),
    (V1 + "#v a i\n1\n2\n", 5, "quoted name"),
    (V1 + '#v "a" f1\n1\n2\n', 5, "type"),
    (V1 + '#v "a" s2\n1\n2\n', 5, "type"),
    (V1 + '#v "a" n\n1\n2\n', 5, "type"),
    (V1 + '#v "a" i\n1\n', 5, "1 of its 2"),
    (V1 + '#v "a" i\n1\n2\n3\n', 8, "too many"),
    (V1 + '#v "a" i\n1\n\n2\n', 7, "blank"),
    (V1 + '#v "a" i\n1\n## note\n2\n', 7, "comment"),
    (V1 + '#v "a" i\n1\n2\n#v "a" f\n1\n2\n', 8, "duplicate"),
    (V1 + '#e "a" i\n2147483648\n', 6, "i32"),
    (V1 + '#e "a" u\n4294967296\n', 6, "u32"),
    (V1 + '#e "a" U\n-1\n', 6, "u64"),
    (V1 + '#e "a" U\n18446744073709551616\n', 6, "u64"),
    (V1 + '#e "a" f\n1e39\n', 6, "f32"),
    (V1 + '#e "a" f\n1,5\n', 6, "decimal point"),
    (V1 + '#e "a" f2\n1\n', 6, "2 numbers"),
    (V1 + '#e "a" f2\n1 2 3\n', 6, "2 numbers"),
    (V1 + '#e "a" s\n"open\n', 6, "closing quote"),
    (V1 + '#e "a" s\n"\\q"\n', 6, "escape"),
    (V1 + '#e "a" s\na\0b\n', 6, "NUL"),
    (V1 + '#e "a" i\n#edict "a" 0\n1\n', 6, "dictionary"),
    (V1 + '#e "a" c\n#edict "b" 0\n1\n', 6, "dictionary"),
    (V1 + '#e "a" c\n#edict "a" 2\n0 x\n1\n', 8, "dictionary entry"),
    (V1 + '#e "a" c\n#edict "a" 2\n0 x\n0 y\n0\n', 8, "twice"),
    (V1 + '#e "a" c\n#edict "a" 2\n0 x\n1 x\n0\n', 8, "twice"),
    (V1 + '#e "a" m\n#edict "a" 1\n0 x\ny\n', 8, "not in the dictionary"),
    (V1 + '#e "a" mw\nx\n', 6, "no weight"),
    ("#vertices 1 heavy\n", 1, "token"),
    ('#vertices 2\n"a"\n#edges\n', 1, "1 of its 2"),
    ('#vertices 1\n#g "a" s\nx\n', 2, "graph attributes"),
    ('#vertices 1\n#v "a" f\n1\n', 2, "type"),
    ('#vertices 1\n#edges\n0 0\n#e "a" n\n1\n2\n', 6, "too many"),
    ('#vertices 1\n#v "a" s\nx\n#v "a__category" s\nx\n', 4, "duplicate"),
    ("#vertices 1\n#edges weighted\n0 0 heavy\n", 3, "f64"),
    ("#vertices 1\r#edges\r0 0\r", 1, "carriage return"),
    ("<<<<<<< HEAD\n#vertices 1\n=======\n#vertices 2\n>>>>>>> topic\n", 1, "conflict"),
    ("#vertices 5\n<<<<<<< HEAD\na\n=======\nb\n>>>>>>> topic\n", 2, "conflict"),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.xnet"


@pytest.mark.parametrize("case", ORDINARY)
def test_an_ordinary_file_mounts_and_keeps_its_lines(mount, path, case):
    text, files = ORDINARY[case]
    path.write_bytes(encode(text))
    mounted = mount(path)
    assert {name: mounted.read(name) for name in files} == files
    assert mounted.sh("cat chunks/*").stdout == text

    directed = mounted.read("graph/directed")
    mounted.write("graph/directed", "false" if directed == "true\n" else "true")
    assert path.read_bytes() != encode(text)
    mounted.write("graph/directed", directed)
    assert path.read_bytes() == encode(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_other_encodings_are_read_with_a_notice_and_saved_as_utf8(mount, path, encoding):
    path.write_bytes(CLEAN.encode(encoding))
    mounted = mount(path)
    assert {name: mounted.read(name) for name in CLEAN_TABLES} == CLEAN_TABLES
    assert "a save writes plain UTF-8" in mounted.log()
    mounted.write("edges/attrs/weight", "3\n")
    assert path.read_bytes() == CLEAN.replace("2.5", "3").encode()


def test_stray_bytes_stay_readable_when_the_last_utf8_goes(heliosfs, path):
    path.write_bytes('#vertices 2\n"é"\n'.encode() + b'"\x81"\n')
    heliosfs("put", path, "nodes/by-id/0/attrs/Label", input="e\n")
    assert heliosfs("cat", path, "nodes/attrs/Label").stdout == "e\n\\x81\n"


def test_windows_1252_is_noticed_far_into_a_file(heliosfs, path):
    path.write_bytes(b"#vertices 100001\n" + b'"abcdef"\n' * 100000 + b'"\xe9"\n')
    assert heliosfs("cat", path, "nodes/by-id/100000/attrs/Label").stdout == "é\n"


@pytest.mark.parametrize(("text", "line"), BEYOND_HELIOS)
def test_check_warns_of_what_helios_refuses(heliosfs, path, text, line):
    path.write_text(text)
    assert f"graph.xnet:{line}: Helios cannot read" in heliosfs("check", path).stderr
    with pytest.raises(OSError):
        load_with_helios(path)


@pytest.mark.parametrize(("text", "line", "cause"), BAD)
def test_a_bad_file_is_refused_with_its_line(heliosfs, tmp_path, path, text, line, cause):
    path.write_bytes(encode(text))
    message = heliosfs(path, tmp_path / "mount", status=1).stderr
    assert cause in message.partition(f"graph.xnet:{line}: ")[2], message


def test_damaged_gzip_is_refused(heliosfs, path):
    packed = gzip.compress(CLEAN.encode())
    path.write_bytes(packed[:-4])
    assert "cut short" in heliosfs("check", path, status=1).stderr
    path.write_bytes(packed[:-8] + bytes(4) + packed[-4:])
    assert "damaged" in heliosfs("check", path, status=1).stderr


def test_a_small_gzip_file_cannot_fill_the_memory(heliosfs, path):
    path.write_bytes(gzip.compress(b"#vertices 1\n") + gzip.compress(b"\n" * 2**20) * 300)
    assert "gunzip the file first" in heliosfs("check", path, status=1).stderr
