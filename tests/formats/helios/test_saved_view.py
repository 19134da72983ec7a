"""Helios Web's saved view follows edits, conversions and merges."""

import json
import random
import shutil

import pytest

from support.graphs import chain_graph, sample_graph, save_with_helios, saved_column
from support.saved_views import POSITION, VIEW, assert_view_fits, view_text, viewed_graph


@pytest.fixture
def source(tmp_path, suffix):
    return save_with_helios(viewed_graph(), tmp_path / f"g.{suffix}")


def saved_view(path):
    return saved_column(path, VIEW, "graph")[0]


def edit(heliosfs, path, script):
    return heliosfs("run", path, "sh", "-ec", script).stderr


def with_view(path, change):
    graph = viewed_graph()
    graph.add("graph", VIEW, "string", [change(graph.column("graph", VIEW)[0])])
    return save_with_helios(graph, path)


def test_it_follows_each_edit_and_each_undo(heliosfs, mounted):
    files = []
    for script in (
        "rmdir nodes/by-id/0",
        f"echo 9 8 7 > nodes/by-id/3/attrs/{POSITION}",
        "rmdir edges/by-id/1",
        "mkdir nodes/by-id/0",
        "echo 1999 > nodes/by-id/2/attrs/year",
        "rmdir nodes/by-id/4",
        "echo 2 3 >> edges/list",
        "rmdir nodes/by-id/2",
    ):
        files.append(mounted.source.read_bytes())
        mounted.sh(script)
        assert_view_fits(mounted.source)
    while files:
        heliosfs("undo", mounted)
        assert_view_fits(mounted.source)
        last = files.pop()
    assert mounted.source.suffix != ".xnet" or mounted.source.read_bytes() == last
    assert "saved view" not in mounted.log()


def test_random_edits_of_xnet_across_capacities(heliosfs, mount, tmp_path):
    graph = chain_graph(131)
    graph.add("nodes", "label", "string", [("Ada", "x", "y")[i % 3] for i in graph.nodes])
    mounted = mount(save_with_helios(viewed_graph(graph), tmp_path / "g.xnet"))
    dice = random.Random(1)
    for step in range(40):
        ids = [int(id) for id in mounted.lines("nodes/ids")]
        action = dice.choice(
            ["remove", "add", "move", "undo"] if step % 4 == 3 else ["remove", "add"]
        )
        if action == "undo":
            heliosfs("undo", mounted)
        elif action == "move":
            mounted.write(f"nodes/by-id/{dice.choice(ids)}/attrs/{POSITION}", f"{step} 1 2\n")
        else:
            free = sorted(set(range(300)) - set(ids))
            pool = ids if action == "remove" and len(ids) > 40 else free
            changed = set(dice.sample(pool, dice.choice([1, 30])))
            mounted.write("nodes/ids", "".join(f"{id}\n" for id in sorted(set(ids) ^ changed)))
        assert_view_fits(mounted.source)


def test_the_mount_shows_it_in_the_mounts_ids(heliosfs, mounted, tmp_path):
    (mounted / "nodes/by-id/0").rmdir()
    shown = mounted.read(f"graph/attrs/{VIEW}")
    assert json.loads(shown)["payload"]["overrides"]["selection.selectedNodes"] == [2, 4]
    for name in ("o.zxnet", "o.xnet"):
        heliosfs("convert", mounted, tmp_path / name)
        assert_view_fits(tmp_path / name)
    assert saved_view(tmp_path / "o.zxnet") + "\n" == shown


def test_it_grows_with_the_graph(heliosfs, source):
    for count in (129, 300):
        heliosfs("put", source, "nodes/ids", input="".join(f"{id}\n" for id in range(count)))
        assert_view_fits(source)


def test_a_position_that_only_the_view_has_is_kept(heliosfs, tmp_path):
    graph = viewed_graph()
    placed = graph.attrs["nodes"].pop(POSITION)
    source = save_with_helios(graph, tmp_path / "g.xnet")
    edit(heliosfs, source, "rmdir nodes/by-id/1")
    graph.attrs["nodes"][POSITION] = placed
    graph.remove_node(1)
    assert saved_view(source) == view_text(graph.renumbered())


def test_it_follows_the_edit_of_a_chunk(heliosfs, mount, tmp_path):
    mounted = mount(save_with_helios(viewed_graph(), tmp_path / "g.xnet"))
    mounted.sh(f"sed -i 's/^2 7 /22 7 /' chunks/*-v-{POSITION}")
    assert saved_column(mounted.source, POSITION)[1] == (22, 7, -2)
    assert_view_fits(mounted.source)
    heliosfs("undo", mounted)
    assert saved_column(mounted.source, POSITION)[1] == (2, 7, -2)
    assert_view_fits(mounted.source)


def test_two_open_edits_do_not_collide_in_it(mounted):
    with (mounted / f"nodes/by-id/3/attrs/{POSITION}").open("w") as file:
        (mounted / "nodes/by-id/0").rmdir()
        file.write("5 5 5\n")
    assert (5, 5, 5) in saved_column(mounted.source, POSITION)
    assert_view_fits(mounted.source)


def test_names_and_labels_follow(heliosfs, source):
    name = "n é" if source.suffix == ".xnet" else '"n"'
    script = f"""cd nodes; mv attrs/year attrs/born; mv attrs/label 'attrs/{name}'
        mv attrs/position attrs/xy; sed -i s/red/pink/ categories/team"""
    told = edit(heliosfs, source, script)
    assert_view_fits(source, year="born", label=name, red=(0, "pink"))
    assert told.count("saved view") == 1 and "team, in a query" in told


def test_codes_follow(heliosfs, source):
    script = r"""cd nodes; teams=$(cat attrs/team); sed -i s/red/blue/ attrs/team
        printf '1\tblue\n5\tred\n' > categories/team; echo "$teams" > attrs/team"""
    edit(heliosfs, source, script)
    assert_view_fits(source, red=(5, "red"))


def test_a_filter_that_could_not_run_is_switched_off(heliosfs, source):
    told = edit(heliosfs, source, "mv edges/attrs/weight edges/attrs/w")
    assert "edges/attrs/weight, in a filter" in told
    assert_view_fits(source, weight="w", query_filter=False)
    told = edit(heliosfs, source, "rm nodes/attrs/year")
    assert told.count("year, which is gone") == 1 and told.count("switched off") == 1
    assert_view_fits(source, weight="w", query_filter=False, year_filter=False)


def test_a_filter_on_labels_still_runs_on_strings(heliosfs, source):
    script = "echo red > nodes/by-id/3/attrs/team; sed -i s/category/string/ nodes/schema"
    told = edit(heliosfs, source, script)
    assert "team, whose type has changed" in told and "filter" not in told
    assert_view_fits(source)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("sed -i 's/^year.*/year\tstring/' nodes/schema", "whose type has changed"),
        ("mv nodes/attrs/year nodes/attrs/size", "means something else"),
        ("mv nodes/attrs/year 'nodes/attrs/a b'", "switched off"),
        ("cd nodes/attrs; seq 5 > _helios_visuals_size; seq 2 6 > _helios_visuals_size", "may not"),
    ],
)
def test_what_cannot_follow_gets_a_notice(heliosfs, tmp_path, script, words):
    source = save_with_helios(viewed_graph(), tmp_path / "g.bxnet")
    assert words in edit(heliosfs, source, script)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"version": 1', '"version": 2'),
        ("float32-", "float64-"),
        ('"data": "', '"data": "!'),
        ("{", ""),
    ],
)
def test_one_of_an_unknown_version_stays_with_a_notice(heliosfs, tmp_path, old, new):
    source = with_view(tmp_path / "g.bxnet", lambda view: view.replace(old, new, 1))
    before = saved_view(source)
    assert "saved view" not in heliosfs("convert", source, tmp_path / "whole.xnet").stderr
    assert edit(heliosfs, source, "echo 1 > nodes/by-id/0/attrs/year") == ""
    assert "unknown version" in edit(heliosfs, source, "rmdir nodes/by-id/0")
    assert "unknown version" in heliosfs("convert", source, dest := tmp_path / "g.xnet").stderr
    assert saved_view(source) == saved_view(dest) == before


def test_conversions_that_renumber(heliosfs, tmp_path):
    source = save_with_helios(viewed_graph(), tmp_path / "g.zxnet")
    edit(
        heliosfs,
        source,
        "mkdir nodes/by-id/200; rmdir nodes/by-id/0; echo Zo > nodes/by-id/200/attrs/label",
    )
    heliosfs("convert", source, tmp_path / "o.xnet")
    assert_view_fits(tmp_path / "o.xnet")
    told = heliosfs("convert", "--lossy", source, store := tmp_path / "o.annnet").stderr
    assert "saved view is carried as text" in told
    heliosfs("convert", "--lossy", store, tmp_path / "back.bxnet")
    assert (
        heliosfs("cat", tmp_path / "back.bxnet", f"graph/attrs/{VIEW}").stdout
        == saved_view(tmp_path / "o.xnet") + "\n"
    )


@pytest.mark.parametrize("renamer", [None, "ours", "theirs"])
def test_changes_that_only_followed_are_no_conflict(heliosfs, source, tmp_path, renamer):
    sides = {name: tmp_path / f"{name}{source.suffix}" for name in ("ours", "theirs")}
    for path in sides.values():
        shutil.copy(source, path)
    edit(heliosfs, sides["ours"], f"echo 1 1 1 > nodes/by-id/4/attrs/{POSITION}")
    edit(
        heliosfs,
        sides["theirs"],
        f"echo 2 2 2 > nodes/by-id/2/attrs/{POSITION}; rmdir edges/by-id/3",
    )
    edit(heliosfs, sides[renamer or "ours"], "rmdir nodes/by-id/0")
    if renamer:
        edit(heliosfs, sides[renamer], "mv nodes/attrs/year nodes/attrs/born")
    heliosfs("merge", "--key", "label", source, sides["ours"], sides["theirs"])
    assert {(1, 1, 1), (2, 2, 2)} < set(saved_column(sides["ours"], POSITION))
    assert_view_fits(sides["ours"], year="born" if renamer else "year")


def test_two_views_that_were_set_on_purpose_conflict(heliosfs, tmp_path):
    paths = [
        with_view(tmp_path / f"{zoom}.bxnet", lambda view, zoom=zoom: view.replace("1.5e-08", zoom))
        for zoom in "123"
    ]
    assert VIEW in heliosfs("merge", *paths, status=1).stdout


def test_the_names_that_umap_stores_follow(heliosfs, tmp_path, suffix):
    graph = sample_graph()
    graph.add("graph", "umap_edge_weight_attr", "string", ["weight"])
    graph.add("graph", "umap_node_mass_attr", "string", ["year"])
    source = save_with_helios(graph, tmp_path / f"g.{suffix}")
    told = edit(heliosfs, source, "mv edges/attrs/weight edges/attrs/w; rm nodes/attrs/year")
    assert saved_column(source, "umap_edge_weight_attr", "graph") == ["w"]
    assert "umap_node_mass_attr names nodes/attrs/year, which is gone" in told
