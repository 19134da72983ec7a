"""The package that tools/deb has built. Not collected by default; .ci/run names this file."""

from pathlib import Path

import pytest
from installation import machine_with

from support.graphs import saved_column
from support.program import ROOT, run


@pytest.fixture(scope="module")
def package() -> Path:
    (found,) = (ROOT / "build-deb").glob("heliosfs_*.deb")
    return found


@pytest.fixture
def unpacked(package: Path, tmp_path: Path) -> Path:
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    return tmp_path / "root/usr"


def test_each_file_is_where_debian_looks_for_it(unpacked: Path) -> None:
    files = {str(path.relative_to(unpacked)) for path in unpacked.rglob("*") if path.is_file()}
    assert {name for name in files if not name.startswith("share/doc/heliosfs/")} == {
        "bin/heliosfs",
        "share/bash-completion/completions/heliosfs",
        "share/fish/vendor_completions.d/heliosfs.fish",
        "share/man/man1/heliosfs.1.gz",
        "share/zsh/vendor-completions/_heliosfs",
    }
    pages = [page.relative_to(ROOT) for page in (ROOT / "docs").rglob("*") if page.is_file()]
    assert {f"share/doc/heliosfs/{page}" for page in pages} < files
    terms = " ".join((unpacked / "share/doc/heliosfs/copyright").read_text().split())
    assert "Donald E. Knuth" in terms and "Permission is hereby granted" in terms


def test_its_dependencies(package: Path) -> None:
    assert "fuse3" in run("dpkg-deb", "--field", package, "Depends").stdout.split(", ")
    listed = (ROOT / "tools/packages.txt").read_text().splitlines()
    to_build = {name for line in listed if line.startswith("run ") for name in line.split()}
    declared = (ROOT / "packaging/debian/control").read_text().replace(",", " ").split()
    assert {name for name in to_build if name.endswith("-dev")} == {
        name for name in declared if name.endswith("-dev")
    }


def test_its_program_mounts_its_example(unpacked: Path, tmp_path: Path) -> None:
    script = """
        cp root/usr/share/doc/heliosfs/examples/lesmis.zxnet . && mkdir m
        mount -t fuse.heliosfs lesmis.zxnet m
        sed -i 's/^Myriel$/Bishop Myriel/' m/nodes/attrs/label
        umount m
    """
    with machine_with(unpacked / "bin") as machine:
        machine.sh(script, tmp_path)
    assert "Bishop Myriel" in saved_column(tmp_path / "lesmis.zxnet", "label")
