"""helios-network and heliosfs read each other, and a save changes only what was touched."""

import os
from random import Random

import helios_network
import pytest

from support.checks import assert_holds, assert_saved, read_tree, untouched
from support.graphs import Graph, chain_graph, load_with_helios, save_with_helios
from support.random_graphs import random_graph, randomize
from support.text import MISSING, column_text, rows, schema_text, table_rows, tree_text

SIZES = dict(enumerate([1, 2, 7, 30, 1100]))
seeds = pytest.mark.parametrize("seed", SIZES)


@seeds
def test_we_read_what_helios_saves(mount, tmp_path, suffix, seed):
    graph = random_graph(Random(seed), suffix, SIZES[seed])
    source = save_with_helios(graph, tmp_path / f"random.{suffix}", original_ids=True)
    if suffix == "xnet":
        graph.add("nodes", "_original_ids_", "string", map(str, graph.nodes))
    assert read_tree(mount(source).path) == tree_text(graph)


@seeds
def test_helios_reads_the_columns_we_write(mount, tmp_path, suffix, seed):
    random = Random(seed)
    graph = random_graph(random, suffix, min(SIZES[seed], 300))
    mounted = mount(save_with_helios(graph, tmp_path / f"random.{suffix}"))
    for scope, attributes in graph.attrs.items():
        for name, attribute in attributes.items():
            randomize(random, attribute, graph.ids(scope), suffix)
            if scope == "graph" and name == "stringx1":
                attribute.values[0] = 'raw\ttext \\n\nover "two" lines'
            mounted.write(f"{scope}/attrs/{name}", column_text(graph, scope, name) or MISSING)
    assert_holds(mounted, graph)


@seeds
def test_helios_reads_a_graph_built_from_nothing(mount, tmp_path, suffix, seed):
    graph = random_graph(Random(seed), suffix, SIZES[seed])
    graph.attrs["graph"] = {}
    mounted = mount(save_with_helios(Graph(graph.directed), tmp_path / f"built.{suffix}"))
    if suffix == "xnet":  # it stores no attribute without a node
        mounted.write("nodes/ids", "0\n")
    for scope in ("nodes", "edges"):
        mounted.write(f"{scope}/schema", schema_text(graph, scope))
        for name, text in tree_text(graph).items():
            if name.startswith(f"{scope}/categories/"):
                mounted.write(name, text)
        mounted.write(f"{scope}/table.tsv", rows(table_rows(graph, scope)))
    assert_holds(mounted, graph)


@pytest.mark.parametrize("seed", range(3))
def test_writing_back_leaves_the_source_untouched(mount, tmp_path, suffix, seed):
    graph = random_graph(Random(seed), suffix, 6)
    mounted = mount(save_with_helios(graph, tmp_path / f"random.{suffix}"))
    with untouched(mounted.source):
        for top in ("", "nodes/by-id", "edges/by-id"):
            for folder, _, names in os.walk(mounted / top):
                write_back(folder, names)
        assert mounted.errors() == []
        mounted.unmount()


def write_back(folder, names):
    for path in (os.path.join(folder, name) for name in names):
        with open(path, "rb") as file:
            content = file.read()
        if os.stat(path).st_mode & 0o200:
            with open(path, "wb") as file:
                file.write(content)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("nodes/by-id/2/attrs/year", "-7\n"),
        ("nodes/by-id/2/attrs/label", "a far longer label\n"),
        ("nodes/by-id/2/attrs/team", "blue\n"),
        ("edges/by-id/1/target", "4\n"),
        ("graph/attrs/title", "other\n"),
    ],
)
def test_an_edit_and_its_reverse_give_the_original_bytes(mounted, suffix, name, text):
    def content():
        """Two compressors give different bytes, so a ZXNet file is compared by its chunks."""
        if suffix == "zxnet":
            return {path.name: path.read_bytes() for path in mounted.path.glob("chunks/[A-Z]*")}
        return mounted.source.read_bytes()

    original, old = content(), mounted.read(name)
    mounted.write(name, text)
    assert mounted.read(name) == text
    mounted.write(name, old)
    assert content() == original


@pytest.mark.parametrize("suffix", ["xnet"])
def test_one_value_changes_one_line(mount, source):
    text = source.read_text().replace("\n1.5\n", "\n1.500000000\n").replace("\nBo\n", '\n"Bo"\n')
    source.write_text(text)
    mounted = mount(source)
    mounted.sh("sed -i s/^Di$/Dinah/ nodes/attrs/label; sed -i s/^8$/9/ edges/attrs/weight")
    assert source.read_text().replace('"Dinah"', "Dinah") == (
        text.replace("\nDi\n", "\nDinah\n").replace("\n8\n", "\n9\n")
    )


def test_a_graph_of_many_blocks(mount, tmp_path, suffix):
    graph = chain_graph(30_000)
    mounted = mount(save_with_helios(graph, tmp_path / f"chain.{suffix}"))
    for id in (0, 16_384, 29_999):
        mounted.write(f"nodes/by-id/{id}/attrs/label", "long " * 50 + "label\n")
        graph.attrs["nodes"]["label"].values[id] = "long " * 50 + "label"
    mounted.sh("sed -i 's/7/8/' nodes/attrs/year")
    graph.add("nodes", "year", "i32", (int(str(id).replace("7", "8", 1)) for id in graph.nodes))
    mounted.sh("rmdir nodes/by-id/5")
    graph.remove_node(5)
    assert load_with_helios(mounted.source) == (graph.renumbered() if suffix == "xnet" else graph)


def test_multicategories(mount, tmp_path, suffix):
    """helios-network reaches these only through XNET text."""
    start = tmp_path / "start.xnet"
    start.write_text(
        "#XNET 1.0.0\n#vertices 3\n#edges directed\n0 1\n1 2\n"
        '#v "tags" m\n#vdict "tags" 2\n0 red\n1 blue\nred blue\n\nblue\n'
        '#e "topics" mw\n#edict "topics" 2\n0 x\n1 y\nx:0.5 y:2\ny:1\n'
    )
    source = tmp_path / f"multi.{suffix}"
    getattr(helios_network.read_xnet(str(start)), f"save_{suffix}")(str(source))
    mounted = mount(source)
    assert mounted.read("nodes/attrs/tags") == "red;blue\n\nblue\n"
    assert mounted.read("edges/attrs/topics") == "x:0.5;y:2\ny:1\n"

    mounted.write("nodes/attrs/tags", "\nsea green;red\nblue\n")
    mounted.write("edges/by-id/1/attrs/topics", "z:0.25;x:3\n")
    getattr(helios_network, f"read_{suffix}")(str(source)).save_xnet(str(start))
    assert '\n\n"sea green" red\nblue\n' in start.read_text()
    assert "\nx:0.5 y:2\nz:0.25 x:3\n" in start.read_text()


def test_a_save_keeps_mode_attributes_and_symlink(mount, source, tmp_path, expected):
    source.chmod(0o640)
    os.setxattr(source, "user.origin", b"survey")
    link = tmp_path / "link"
    link.symlink_to(source.name)
    mount(link).write("nodes/by-id/0/attrs/year", "1\n")
    expected.attrs["nodes"]["year"].values[0] = 1
    assert_saved(source, expected)
    assert link.is_symlink()
    assert source.stat().st_mode & 0o777 == 0o640
    assert os.getxattr(source, "user.origin") == b"survey"


def test_a_mount_over_the_folder_of_its_source(mount, tmp_path, suffix, expected):
    folder = tmp_path / "data"
    folder.mkdir()
    mounted = mount(save_with_helios(expected, folder / f"graph.{suffix}"), at=folder)
    mounted.sh("rm nodes/attrs/year")
    mounted.unmount()
    del expected.attrs["nodes"]["year"]
    assert_saved(mounted.source, expected)
