"""The manual page and the completions, as installed, against what the program takes."""

import os
import re
import shutil

import pytest
from installation import install
from interface import EVERYWHERE, all_flags, commands, flags, flags_in, formats, options
from shells import SHELLS, after_tab, offers

from support.program import ROOT, run


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return install(tmp_path_factory.mktemp("installed"))


@pytest.fixture
def manual(prefix):
    environment = {**os.environ, "MANWIDTH": "80", "MANPATH": str(prefix / "share/man")}
    result = run("man", "--warnings=w", "heliosfs", env=environment)
    assert result.stderr == ""
    return result.stdout


def parts(text, indent):
    """The text under each heading, by the heading's first word."""
    found = re.split(rf"^(?= {{{indent}}}\S)", text, flags=re.MULTILINE)[1:]
    return {part.split()[0]: part for part in found}


def words_in(text):
    return set(re.findall(r"[xX]-|[\w-]+=?", text))


def test_the_installed_program_and_example(heliosfs, prefix, manual):
    example = prefix / "share/doc/heliosfs/examples/lesmis.zxnet"
    assert run(prefix / "bin/heliosfs", "cat", example, "nodes/count").stdout == "77\n"
    assert heliosfs("--version").stdout.strip() in manual
    assert (prefix / "share/doc/heliosfs/docs/guide/install.md").is_file()


def test_the_manual_has_each_command_with_its_flags(manual):
    section = parts(manual, 0)["COMMANDS"]
    described = parts(section, 3)
    assert list(described) == commands()
    assert flags_in(section.split("\n   mount ")[0]) == EVERYWHERE
    assert flags_in(section) == set(all_flags())
    for command, text in described.items():
        assert flags_in(text) | EVERYWHERE == flags(command), command
        assert words_in(text + described["create"]) >= formats(command)


def test_the_manual_has_each_option(manual):
    common, of_mount = parts(manual, 0)["OPTIONS"].split("\n   For a mount\n")
    assert words_in(common + of_mount) >= options("mount") > {"ro", "cache=", "x-"}
    for command in commands()[1:]:
        assert words_in(common) >= options(command)


@pytest.mark.parametrize("shell", SHELLS)
def test_completions_offer_just_what_the_program_takes(shell, prefix, tmp_path):
    wanted = {"heliosfs ": {*commands(), "help"}, "heliosfs -": flags("mount")}
    for command in commands():
        wanted[f"heliosfs {command} -"] = flags(command)
        if formats(command):
            wanted[f"heliosfs {command} --format "] = formats(command)
        if options(command) and command != "mount":
            wanted[f"heliosfs {command} -o "] = options(command)
    for option in options("mount"):
        wanted.setdefault(f"heliosfs -o {option[0]}", set()).add(option)

    found = offers(shell, prefix, list(wanted), tmp_path)
    for line, words in found.items():
        # zsh adds what may follow a word, and fish also offers what only resembles it.
        words = {re.sub(r"^(--.*)=$|,$", r"\1", word) for word in words}
        typed = line.split(" ")[-1]
        assert {word for word in words if word.startswith(typed)} == wanted[line], line


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes_operands_and_values(shell, prefix, heliosfs, mount, tmp_path):
    graph = shutil.copy(ROOT / "examples/lesmis.zxnet", tmp_path / "my graph.zxnet")
    heliosfs("put", graph, "nodes/attrs/a $(touch ran) b", input="1\n" * 77)
    (tmp_path / "my folder").mkdir()
    point = mount(graph, "-r", at=tmp_path / "the point").path
    wanted = {
        "heliosfs tex": "textconv",
        "heliosfs help tex": "textconv",
        r"heliosfs my\ g": "my graph.zxnet",
        r"heliosfs -r -o cache=1M my\ graph.zxnet my": "my folder",
        r"heliosfs merge a b my\ g": "my graph.zxnet",
        "heliosfs -o ro,list": "ro,list_all",
        "heliosfs g m -o cache=1M,nob": "cache=1M,nobackup",
        "heliosfs create --format=xnet-": "--format=xnet-legacy",
        r"heliosfs ls my\ graph.zxnet ed": "edges",
        r"heliosfs cat -o cache=1M my\ graph.zxnet info edges/attrs/w": "edges/attrs/weight",
        "heliosfs put 'my graph.zxnet' nodes/attrs/a": "nodes/attrs/a $(touch ran) b",
        r"heliosfs diff my\ graph.zxnet other --key la": "label",
        r"heliosfs convert --level 1 --nodes my\ g": "my graph.zxnet",
        r"heliosfs convert --decimal , --no-header a my\ g": "my graph.zxnet",
        "heliosfs convert --encoding UTF-16L": "UTF-16LE",
        "heliosfs run -o cache=1M g -- sha256s": "sha256sum",
        "heliosfs cat --view aro": "around",
        "heliosfs run --view key/label g sha256s": "sha256sum",
        r"heliosfs run --view key/label my\ g": "my graph.zxnet",
        "heliosfs run g heliosfs tex": "textconv",
        f"heliosfs umount {tmp_path}/t": str(point),
    }
    found = after_tab(shell, prefix, list(wanted), tmp_path)
    assert {line: [word.rstrip("/,") for word in words] for line, words in found.items()} == {
        line: [word] for line, word in wanted.items()
    }
    assert str(point) in offers(shell, prefix, ["heliosfs status "], tmp_path)["heliosfs status "]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("shell", SHELLS)
@pytest.mark.parametrize("suffix", ["zxnet"])
def test_completions_know_the_folders_of_the_tree(shell, prefix, mount, source, tmp_path):
    mounted = mount(source, "-r", "-o", "list_all")
    wanted = {
        f"heliosfs ls graph.zxnet {folder}{path.name}": [folder + path.name + "/" * path.is_dir()]
        for folder in ("", "graph/", "nodes/attrs/", "edges/by-id/", ".heliosfs/")
        for path in (mounted / folder).iterdir()
    }
    assert after_tab(shell, prefix, list(wanted), tmp_path) == wanted
