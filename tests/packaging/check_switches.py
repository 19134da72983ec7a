"""Builds with Nexus or annnet switched off. Not collected by default; .ci/run names this file.

It reconfigures the build folder of $HELIOSFS, where that compiles only a few files, and puts it
back afterwards. So nothing else may use that folder meanwhile.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import polars
import pytest
from installation import BUILD

from support.program import BINARY, ROOT, run, run_heliosfs

EXAMPLE = ROOT / "examples/lesmis.zxnet"
# The name of each sample, its format, and the option that it needs.
SAMPLES = [
    ("engine", "nexus", "nexus"),
    ("spec", "nexus-spec", "nexus"),
    ("store", "annnet", "annnet"),
    ("store.annnet", "annnet", "annnet"),
]
LIBRARIES = {
    "nexus": {"lmdb", "xxhash", "roaring"},
    "annnet": {"archive", "blosc", "snappy", "lz4", "brotli", "brotlidec", "brotlienc"},
}


def build(off: list[str], *targets: str) -> None:
    run("meson", "configure", *(f"-D{name}=disabled" for name in off), BUILD)
    built = run("ninja", "-C", BUILD, *targets, status=None)
    assert built.returncode == 0, built.stdout[-5000:]


def libraries_in_use() -> set[str]:
    """Those that the program is linked with, or whose headers one of its files includes."""
    commands = run("ninja", "-C", BUILD, "-t", "commands", BINARY.name).stdout
    objects = re.findall(r" -o (\S+\.o) ", commands)
    headers = run("ninja", "-C", BUILD, "-t", "deps", *objects).stdout
    linked = re.findall(r"(?:/lib| -l)([a-z0-9]+)", commands.splitlines()[-1])
    included = re.findall(r"/usr/include/([a-z0-9]+)", headers)
    return {*linked, *included} & set().union(*LIBRARIES.values())


@pytest.fixture(scope="module")
def samples(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("samples")
    for name, format_name, _ in SAMPLES:
        run_heliosfs("convert", "--lossy", "--format", format_name, EXAMPLE, folder / name)
    return folder


@pytest.fixture(autouse=True)
def restored_build(private_folder: Path) -> Iterator[None]:
    """meson deletes the objects of what is switched off, and a copy is quicker than a compiler."""
    mirror = ["rsync", "--archive", "--delete", "--modify-window=-1", "--exclude=/venv"]
    run(*mirror, f"{BUILD}/", private_folder / "build")
    yield
    run(*mirror, f"{private_folder}/build/", BUILD)
    shutil.rmtree(private_folder / "build")


def assert_refused(sample: Path, format_name: str, option: str, folder: Path) -> None:
    for status, *words in (
        (1, "info", sample),
        (1, sample, "point"),
        (1, "put", sample, "graph/attrs/title"),
        (1, "run", sample, "true"),
        (1, "convert", sample, "new.zxnet"),
        (2, "diff", EXAMPLE, sample),
        (2, "create", "--format", format_name, "new"),
        (2, "convert", "--format", format_name, EXAMPLE, "new"),
        *([(2, "create", sample.name), (2, "convert", EXAMPLE, sample.name)] * bool(sample.suffix)),
    ):
        said = run_heliosfs(*words, status=status, cwd=folder).stderr
        assert f"built without the format {format_name}; build it with -D{option}=enabled" in said
    assert list(folder.iterdir()) == []


@pytest.mark.time_limit(1200)
@pytest.mark.parametrize("off", [["nexus"], ["annnet"], ["nexus", "annnet"]], ids="+".join)
def test_a_build_without(off: list[str], samples: Path, tmp_path: Path) -> None:
    build(off, BINARY.name)
    assert libraries_in_use() == {
        library for name in LIBRARIES if name not in off for library in LIBRARIES[name]
    }
    for name, format_name, option in SAMPLES:
        if option in off:
            assert_refused(samples / name, format_name, option, tmp_path)
        else:
            assert run_heliosfs("cat", samples / name, "nodes/count").stdout == "77\n"

    graph = shutil.copy(EXAMPLE, tmp_path)
    run_heliosfs("run", graph, "--", "sed", "-i", "s/^Myriel$/Bishop/", "nodes/attrs/label")
    run_heliosfs("convert", graph, tmp_path / "out.parquet")
    nodes = polars.read_parquet(tmp_path / "out.parquet/vertices.parquet")
    assert "Bishop" in nodes["label"].to_list()


@pytest.mark.time_limit(1200)
def test_the_units_of_a_build_with_neither() -> None:
    build(list(LIBRARIES))
    tested = run("meson", "test", "-C", BUILD, "--print-errorlogs", "--suite", "unit", status=None)
    assert tested.returncode == 0 and re.search(r"Ok: +[1-9]", tested.stdout), tested.stdout
