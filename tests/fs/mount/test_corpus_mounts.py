"""Files written by Helios and by other people, from $HELIOSFS_CORPUS."""

import shutil

import pytest

from support.checks import read_tree, saves, untouched
from support.graphs import saved_column
from support.program import CORPUS, run

pytestmark = pytest.mark.corpus


def samples(folder):
    paths = sorted((CORPUS / "helios" / folder).glob("*xnet")) if CORPUS else []
    assert paths or not CORPUS, f"{CORPUS} has no helios/{folder}"
    return pytest.mark.parametrize("sample", paths, ids=[path.name for path in paths])


def copy(sample, folder, name=None):
    return shutil.copyfile(sample, folder / (name or sample.name))


@samples("reference")
def test_reference_shows_the_expected_files(mount, tmp_path, corpus, sample):
    expected = read_tree(corpus / "helios/expected" / sample.name.replace(".zxnet", ".bxnet"))
    assert expected
    shown = read_tree(mount(copy(sample, tmp_path)).path)
    assert {name: shown.get(name) for name in expected} == expected


@samples("reference")
def test_reference_is_untouched_by_writing_back(mount, tmp_path, sample):
    mounted = mount(copy(sample, tmp_path))
    with untouched(mounted.source):
        for name, text in read_tree(mounted.path).items():
            if (mounted / name).stat().st_mode & 0o200:
                mounted.write(name, text)
    assert mounted.errors() == []


@samples("public")
def test_public_file_mounts_and_takes_an_edit(mount, tmp_path, sample):
    mounted = mount(copy(sample, tmp_path))
    before = read_tree(mounted.path)
    for scope in ("nodes", "edges"):
        count = int(before[f"{scope}/count"])
        assert before[f"{scope}/table.tsv"].count("\n") == count + 1
        for name in mounted.names(f"{scope}/attrs"):
            assert before[f"{scope}/attrs/{name}"].count("\n") == count

    with saves(mounted.source, 1):
        mounted.write("nodes/attrs/added", "text\n" * int(before["nodes/count"]))
    mounted.unmount()
    after = read_tree(mount(mounted.source).path)
    changed = {name for name in before | after if before.get(name) != after.get(name)}
    assert changed == {"nodes/attrs/added", "nodes/schema", "nodes/table.tsv"}


def test_diff_of_two_versions_of_a_large_graph(mount, tmp_path, corpus):
    sample = corpus / "helios/public/hw-gauss20000.zxnet"
    old, new = (mount(copy(sample, tmp_path, name)) for name in ("old.zxnet", "new.zxnet"))
    types = dict(line.split("\t") for line in new.lines("nodes/schema"))
    name = next(name for name, type in types.items() if type == "f32")
    new.sh(f"sed -i '12345s/.*/0.015625/' 'nodes/attrs/{name}'")

    output = run("diff", "-r", "--exclude=chunks", "--exclude=info", old, new, status=1).stdout
    assert [line for line in output.splitlines() if line[0].isdigit()] == [
        "12345c12345",
        "12346c12346",
    ]
    assert "by-id" not in run("diff", "-rs", old, new, status=1).stdout
    assert saved_column(new.source, name)[12344] == 0.015625
