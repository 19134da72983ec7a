"""What a conversion from or to a Helios format carries, and what it says."""

import pytest
import xnetwork

from support.graphs import load_with_helios, sample_graph, save_with_helios, saved_column

HEAD = "#vertices 2\n#edges nonweighted undirected\n0 1\n"


@pytest.fixture
def convert(heliosfs, tmp_path):
    def run(text, *options, status=0):
        (source := tmp_path / "old.xnet").write_text(text)
        return heliosfs("convert", *options, source, tmp_path / "new.xnet", status=status).stderr

    return run


@pytest.mark.parametrize(
    ("numbers", "kind"),
    [((2009301533, 2009301534), "i32"), ((-(2**53) + 1, 5), "i64"), ((1, 2), "f32")],
)
def test_whole_numbers_that_f32_would_round_become_integers(convert, tmp_path, numbers, kind):
    convert(HEAD + '#v "p" n\n{}.0\n{}\n'.format(*numbers))
    attribute = load_with_helios(tmp_path / "new.xnet").attrs["nodes"]["p"]
    assert (attribute.kind, tuple(attribute.values.values())) == (kind, numbers)


@pytest.mark.parametrize("other", ["0.5", "nan", "inf", "1e30"])
def test_beside_other_numbers_they_are_still_a_loss(convert, other):
    assert "would be rounded" in convert(HEAD + f'#v "p" n\n2009301533\n{other}\n', status=1)


def test_a_missing_number_does_not_make_the_others_round(convert, tmp_path):
    assert "1 of its values" in convert(HEAD + '#v "p" n\n2009301533\nNone\n', "--lossy")
    assert saved_column(tmp_path / "new.xnet", "p") == [2009301533, 0]


@pytest.mark.parametrize("more", ["", '#v "Label" s\n"x"\n"y"\n#e "weight" n\n7\n'])
def test_legacy_to_legacy_keeps_names_weights_and_long_vectors(convert, tmp_path, more):
    text = '#vertices 2\n"Ann"\n"Bo"\n#edges weighted undirected\n0 1 2.5\n'
    text += more[: more.find("#e") if more else 0] + '#v "q" v4\n1 2 3 4\n5 6 7 8.5\n'
    text += more[more.find("#e") :] if more else ""
    assert convert(text, "--format", "xnet-legacy") == ""
    assert (tmp_path / "new.xnet").read_text() == text


def test_xnetwork_still_finds_the_names(convert, tmp_path):
    convert('#vertices 2\n"Ann"\n"Bo"\n#edges nonweighted\n0 1\n', "--format", "xnet-legacy")
    assert xnetwork.load(str(tmp_path / "new.xnet")).vs["name"] == ["Ann", "Bo"]


def test_a_vector_that_becomes_text_is_named(convert):
    text = '#XNET 1.0.0\n#vertices 1\n#edges directed\n#v "q" f4\n1 2 3 4\n'
    assert "nodes/attrs/q becomes text" in convert(text, "--format", "xnet-legacy")


def test_comments_surplus_lines_and_the_dialect_are_named(convert):
    told = convert("## by hand\n" + HEAD + '#v "p" n\n1\n2\n3\n')
    assert "its comments and surplus lines are left behind" in told
    assert "--format xnet-legacy" in told


@pytest.mark.parametrize("format", ["zxnet", "xnet", "xnet-legacy"])
def test_ids_that_helios_would_overwrite(heliosfs, tmp_path, format):
    (edges := tmp_path / "edges.csv").write_text("source,target\n007,b\n")
    (nodes := tmp_path / "nodes.csv").write_text("id,label\n007,Ann\nb,Bo\n")
    told = heliosfs("convert", "--format", format, edges, tmp_path / "labelled").stderr
    assert "overwrites" not in told
    dest = tmp_path / f"g.{format.removesuffix('-legacy')}"
    told = heliosfs("convert", "--format", format, "--nodes", nodes, edges, dest).stderr
    advice = told.partition("Helios overwrites")[2].split("`")[1].split()
    heliosfs(*(dest if word == "DEST" else word for word in advice[1:]))
    again = save_with_helios(load_with_helios(dest), tmp_path / "again.xnet", original_ids=True)
    assert saved_column(again, "_original_ids_") == ["0", "1"]
    assert saved_column(again, "key") == ["007", "b"]


@pytest.mark.parametrize("format", ["bxnet", "xnet", "xnet-legacy", "graphml"])
def test_unused_labels_and_edge_ids(heliosfs, tmp_path, format):
    graph = sample_graph()
    del graph.attrs["graph"]["title"]
    source = save_with_helios(graph, tmp_path / "g.bxnet")
    assert (
        "left behind" not in heliosfs("convert", "--format", format, source, tmp_path / "a").stderr
    )
    graph.attrs["nodes"]["team"].labels[2] = "green"
    graph.remove_edge(0)
    save_with_helios(graph, source)
    told = heliosfs("convert", "--format", format, source, tmp_path / "b").stderr
    assert ("nodes/categories/team" in told) == (format in ("xnet-legacy", "graphml"))
    assert ("edges' ids" in told) == (format != "bxnet")
