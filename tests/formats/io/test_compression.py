"""Whole files in gzip, zstd, xz and bzip2. XNET stands for every format that may be packed."""

import os
import random

import pytest

from support.codecs import EXTENSIONS, pack, unpack

TEXT = b'#XNET 1.0.0\n#vertices 2\n#edges directed\n0 1\n#v "a" i\n1\n2\n'
MAGIC = {"gzip": b"\x1f\x8b", "zstd": b"\x28\xb5\x2f\xfd", "xz": b"\xfd7zXZ", "bzip2": b"BZh"}


@pytest.fixture(params=EXTENSIONS)
def codec(request):
    return request.param


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph"


def noise(size):
    """Comments that do not pack well."""
    return b"## " + random.Random(1).randbytes(size // 2).hex().encode() + b"\n"


def test_a_file_is_saved_as_it_came(heliosfs, mount, path, codec):
    path.write_bytes(pack(codec, TEXT))
    os.utime(path, (1000, 1000))
    assert heliosfs("info", path).stdout.count(f"compression: {codec}\n") == 1
    mounted = mount(path)
    assert (mounted / "nodes/attrs/a").stat().st_mtime == 1000
    mounted.write("nodes/attrs/a", "1\n3\n")
    assert unpack(codec, path.read_bytes()) == TEXT.replace(b"1\n2\n", b"1\n3\n")
    mounted.sh("sed -i s/3/2/ chunks/*-v-a")
    assert unpack(codec, path.read_bytes()) == TEXT
    mounted.write("nodes/attrs/a", "4\n2\n")
    assert path.read_bytes().startswith(MAGIC[codec])


def test_content_of_several_pieces(heliosfs, path, codec):
    """Its head is also more than the head of the packed file yields."""
    text = TEXT + noise(200_000) + b"## the same again\n" * 60_000
    path.write_bytes(pack(codec, text, "--fast"))
    heliosfs("put", path, "nodes/attrs/a", input="1\n3\n")
    assert unpack(codec, path.read_bytes()) == text.replace(b"1\n2\n", b"1\n3\n", 1)


def test_every_member_is_read(heliosfs, path, codec):
    members = [pack(codec, part) for part in (TEXT[:3], b"", TEXT[3:-2], TEXT[-2:])]
    path.write_bytes(b"".join(members) + bytes(512))
    assert heliosfs("cat", path, "nodes/attrs/a").stdout == "1\n2\n"


def test_zstd_may_start_with_a_skippable_frame(heliosfs, path):
    path.write_bytes(pack("pzstd", TEXT))
    assert heliosfs("cat", path, "nodes/count").stdout == "2\n"


@pytest.mark.parametrize("size", [10, 200_000])
def test_damage_is_refused(heliosfs, path, codec, size):
    packed = pack(codec, TEXT + noise(size))
    flipped = packed[:-3] + bytes([packed[-3] ^ 0xFF]) + packed[-2:]
    for data, cause in [
        (packed[:8], "cut short"),
        (packed[: len(packed) // 2], "cut short"),
        (packed[:-1], "cut short"),
        (flipped, "damaged"),
        (packed + b"what follows is no member", "damaged"),
    ]:
        path.write_bytes(data)
        assert f"the {codec} data is {cause}" in heliosfs("check", path, status=1).stderr


def test_a_second_extension_packs_a_new_file(heliosfs, tmp_path, path, codec):
    path.write_bytes(TEXT)
    extension = EXTENSIONS[codec]
    for i, options in enumerate([[], ["--format", "xnet-legacy"]]):
        plain, packed = tmp_path / f"{i}.xnet", tmp_path / f"{i}.XNET{extension}"
        for dest in (plain, packed):
            heliosfs("convert", "--lossy", *options, path, dest)
        assert unpack(codec, packed.read_bytes()) == plain.read_bytes()
    heliosfs("create", empty := tmp_path / f"empty.xnet{extension}")
    assert unpack(codec, empty.read_bytes()).startswith(b"#XNET")


def test_a_single_extension_does_not(heliosfs, tmp_path, path):
    path.write_bytes(TEXT)
    done = heliosfs("convert", "--format", "xnet", path, dest := tmp_path / "out.gz")
    assert "not compressed" in done.stderr and dest.read_bytes().startswith(b"#XNET")
    heliosfs("convert", path, tmp_path / "g.bxnet.gz", status=2)


def test_levels(heliosfs, tmp_path, path, codec):
    path.write_bytes(TEXT + b"".join(b'#g "a%d" i\n1\n' % i for i in range(99)))
    written = []
    for level in (0, 6):
        dest = tmp_path / f"{level}.xnet{EXTENSIONS[codec]}"
        heliosfs("convert", "--level", level, path, dest)
        written.append(dest.read_bytes())
    assert written[0] != written[1] and unpack(codec, written[0]) == unpack(codec, written[1])


def test_edge_lists(heliosfs, tmp_path, codec):
    packed = pack(codec, b"a likes b\n")
    (edges := tmp_path / f"e.sif{EXTENSIONS[codec]}").write_bytes(packed)
    heliosfs("convert", "--lossy", edges, tmp_path / "file.xnet")
    heliosfs("convert", "--lossy", "-", tmp_path / "pipe.xnet", input=pack(codec, b"0 1\n"))
    for name in ("file.xnet", "pipe.xnet"):
        assert heliosfs("cat", tmp_path / name, "edges/count").stdout == "1\n"


def test_other_formats_are_to_be_unpacked_first(heliosfs, tmp_path, path):
    heliosfs("create", plain := tmp_path / "g.bxnet")
    path.write_bytes(pack("xz", plain.read_bytes()))
    assert "unpack it first" in heliosfs("check", path, status=1).stderr
