"""Archives and directories: what survives a save, and what is refused."""

import contextlib
import gzip
import io
import json
import random
import tarfile
import threading
import zipfile

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from annnet_stores import Store

from support.archives import write_archive
from support.program import count_from_environment, wait_until

EXTRAS = {"uns/results/résultat.bin": bytes(range(256)), "cache/csr.zarr/zarr.json": b"{}"}


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    return Store(tmp_path_factory.mktemp("annnet") / "g", "A").generate().members()


def pack(path, members, packing, top="graph.annnet/"):
    if packing != "directory":
        write_archive(path, {top + name: content for name, content in members.items()}, packing)
    else:
        for name, content in members.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(content)
    return Store(path, "A")


@pytest.mark.parametrize("packing", ["zip", "tar.gz", "directory"])
def test_unknown_members_and_keys_survive_and_stale_ones_go(tmp_path, mount, members, packing):
    manifest = json.loads(members["manifest.json"])
    manifest |= {"version": "1.1.0", "checksum": "sha256:00", "future": {"digits": 10**30}}
    published = members | EXTRAS | {"manifest.json": json.dumps(manifest).encode()}
    store = pack(tmp_path / "g", published, packing, top="any name/")
    mounted = mount(store.path)
    assert (mounted / "chunks/uns%2Fresults%2Frésultat.bin").read_bytes() == bytes(range(256))
    mounted.write("nodes/by-id/n1/attrs/label", "x\n")
    assert EXTRAS.items() <= store.members().items()
    mounted.write("edges/by-id/e1/attrs/weight", "9\n")
    saved = store.members()
    assert set(published) - set(saved) == {"cache/csr.zarr/zarr.json"}
    for name in ("uns/results/résultat.bin", "audit/history.parquet", "audit/provenance.json"):
        assert saved[name] == published[name]
    del manifest["checksum"]
    assert store.manifest() == manifest | {"graph_version": manifest["graph_version"] + 2}
    assert f"container: {packing}" in mount(store.path, "-r").lines("info")


def test_what_lies_beside_the_store_in_an_archive_survives(tmp_path, heliosfs, members):
    entries = {f"g/{name}": content for name, content in members.items()}
    store = pack(tmp_path / "g", entries | {"__MACOSX/g/._manifest.json": b"fork"}, "zip", top="")
    heliosfs("put", store.path, "graph/attrs/title", input="x\n")
    with zipfile.ZipFile(store.path) as zipped:
        assert zipped.read("__MACOSX/g/._manifest.json") == b"fork"


@pytest.mark.parametrize("table", ["edge_to_idx", "entity_to_idx"])
def test_a_shared_index_stops_only_structural_edits(tmp_path, heliosfs, members, table):
    store = pack(tmp_path / "g", members, "directory")
    path = store.path / f"structure/{table}.parquet"
    columns = pq.read_table(path).to_pydict()
    columns["idx"][0] = 1
    pq.write_table(pa.table(columns), path)
    assert "used twice" in heliosfs("check", store.path).stderr
    heliosfs("put", store.path, "nodes/by-id/n1/attrs/label", input="x\n")
    assert (
        "used twice"
        in heliosfs("put", store.path, "edges/by-id/e1/target", input="n0", status=1).stderr
    )


@pytest.mark.parametrize(
    ("layout", "table", "column", "value", "reason"),
    [
        ("A", "structure/idx_to_entity", "idx", "first", "holds string"),
        ("A", "structure/idx_to_edge", "idx", "first", "holds string"),
        ("C", "layers/node_presence", "layer_id", 99, "names a layer"),
        ("C", "layers/node_layer_attributes", "layer_id", 99, "names a layer"),
        ("C", "slices/node_memberships", "node_layer_id", 99, "names a layer"),
    ],
)
def test_check_finds_damage_that_only_a_save_would_meet(
    tmp_path, heliosfs, layout, table, column, value, reason
):
    store = Store(tmp_path / "g", layout).generate(layered=True)
    path = store.path / f"{table}.parquet"
    pl.read_parquet(path.read_bytes()).with_columns(**{column: pl.lit(value)}).write_parquet(path)
    assert reason in heliosfs("put", store.path, "nodes/ids", input="b\nc\n", status=1).stderr
    assert reason in heliosfs("check", store.path, status=1).stderr


def test_check_reads_the_direction_policies(tmp_path, heliosfs, members):
    name = "structure/edge_direction_policy.json"
    store = pack(tmp_path / "g", members | {name: b'{"e1": '}, "directory")
    assert name in heliosfs("check", store.path, status=1).stderr


@pytest.mark.parametrize("packing", ["zip", "tar.gz"])
def test_a_name_in_an_old_code_page_survives(tmp_path, heliosfs, members, packing):
    name = "uns/cafX" if packing == "zip" else "uns/caf\udc82"
    store = pack(tmp_path / "g", members | {name: b"menu"}, packing)
    if packing == "zip":  # zipfile writes no such name itself
        store.path.write_bytes(store.path.read_bytes().replace(b"cafX", b"caf\x82"))
    heliosfs("put", store.path, "graph/attrs/title", input="x\n")
    assert heliosfs("cat", store.path, "graph/attrs/title").stdout == "x\n"
    assert store.members()["uns/café" if packing == "zip" else name] == b"menu"


def test_chunks_are_text(tmp_path, mount, members):
    mounted = mount(pack(tmp_path / "g", members, "zip").path)
    assert mounted.read("chunks/manifest.json").encode() == members["manifest.json"]
    table = mounted.lines("chunks/structure%2Fentity_to_idx.parquet")
    assert table[:2] == ["entity_id\tidx", "n0\t0"] and table[-1] == "enzyme\t15"
    assert "0.25" in mounted.lines("chunks/structure%2Fincidence.zarr%2Fdata%2Fc%2F0")
    with pytest.raises(PermissionError):
        mounted.write("chunks/manifest.json", "{}")


def test_a_directory_that_another_program_rewrote_is_shown(tmp_path, mount, members):
    store = pack(tmp_path / "g", members, "directory")
    mounted = mount(store.path)
    pack(store.path, members | {"uns/graph_attributes.json": b'{"title": "theirs"}'}, "directory")
    wait_until(lambda: mounted.read("graph/attrs/title") == "theirs\n", "it shows the change")


def without(members, name):
    return {other: content for other, content in members.items() if other != name}


def replaced(members, name, old, new):
    assert old in members[name]
    return members | {name: members[name].replace(old, new)}


WEIGHTS = "structure/edge_weights.parquet"
ROWS = "structure/incidence.zarr/row/"
DAMAGE = {
    "escapes the store's folder": lambda m: m | {"../../outside": b"x"},
    "decompression bomb": lambda m: m | {"uns/zeros": bytes(200 << 20)},
    "edge_weights.parquet": lambda m: m | {WEIGHTS: m[WEIGHTS][:-20]},
    "this member is missing": lambda m: without(m, WEIGHTS),
    "the codec": lambda m: replaced(m, ROWS + "zarr.json", b'"blosc"', b'"sharding_indexed"'),
    "cannot be decompressed": lambda m: m | {ROWS + "c/0": m[ROWS + "c/0"][:-9]},
    "unknown layout": lambda m: without(m, "structure/edge_to_idx.parquet"),
    "no annnet store": lambda m: without(m, "manifest.json"),
    "not a JSON object": lambda m: m | {"manifest.json": b'{"format": '},
}


@pytest.mark.parametrize("packing", ["zip", "tar.gz"])
@pytest.mark.parametrize("reason", DAMAGE)
def test_bad_stores_are_refused(tmp_path, heliosfs, members, reason, packing):
    store = pack(tmp_path / "g.annnet", DAMAGE[reason](members), packing)
    message = heliosfs("check", store.path, status=1).stderr
    assert reason in message and "g.annnet" in message
    assert [path.name for path in tmp_path.iterdir()] == ["g.annnet"]


def test_a_chunk_past_the_end_of_its_array_is_not_read(tmp_path, mount, heliosfs, members):
    store = pack(tmp_path / "g", members | {ROWS + "c/5": b"left over"}, "directory")
    heliosfs("check", store.path)
    assert (mount(store.path) / "chunks" / (ROWS + "c/5").replace("/", "%2F")).read_text() == ""


@pytest.mark.parametrize("packing", ["zip", "tar.gz"])
def test_an_archive_cut_short_is_refused(tmp_path, heliosfs, members, packing):
    path = pack(tmp_path / "g.annnet", members, packing).path
    path.write_bytes(path.read_bytes()[:-700])
    assert "cannot be unpacked" in heliosfs("info", path, status=1).stderr


@pytest.mark.parametrize("packing", ["zip", "tar.gz"])
def test_a_changed_byte_in_an_archive_is_refused(tmp_path, heliosfs, members, packing):
    path = tmp_path / "g.annnet"
    if packing == "zip":
        with zipfile.ZipFile(path, "w") as zipped:
            for name, content in members.items():
                zipped.writestr(f"g/{name}", content)
    else:
        tar = gzip.decompress(pack(path, members, packing).path.read_bytes())
        # Two members, and far more after the end of the tar than its reader asks for.
        path.write_bytes(gzip.compress(tar[:999]) + gzip.compress(tar[999:] + bytes(1 << 20), 0))
    heliosfs("check", path)
    assert b"seeded" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"seeded", b"seedEd"))
    assert "cannot be unpacked" in heliosfs("check", path, status=1).stderr


@pytest.mark.parametrize("zip64", [False, True])
def test_the_comments_of_a_zip_are_kept(tmp_path, mount, members, monkeypatch, zip64):
    if zip64:
        monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", 1)
    store = pack(tmp_path / "g.annnet", members, "zip")
    notes = {"graph.annnet/manifest.json": b"first", "graph.annnet/audit/provenance.json": b"\xff"}
    with zipfile.ZipFile(store.path, "a") as zipped:
        zipped.comment = b"made for the paper"
        for name, note in notes.items():
            zipped.getinfo(name).comment = note
    mount(store.path).sh("rmdir edges/by-id/e0; echo x > graph/attrs/title")
    with zipfile.ZipFile(store.path) as zipped:
        assert zipped.comment == b"made for the paper" and zipped.testzip() is None
        assert {each.filename: each.comment for each in zipped.infolist() if each.comment} == notes
    assert mount(store.path, "-r").read("graph/attrs/title") == "x\n"


def test_a_link_in_an_archive_is_refused(tmp_path, heliosfs):
    with tarfile.open(tmp_path / "g.annnet", "w:gz") as tar:
        link = tarfile.TarInfo("graph.annnet/tables")
        link.type, link.linkname = tarfile.SYMTYPE, "../elsewhere"
        tar.addfile(link)
    assert "is a link" in heliosfs("info", tmp_path / "g.annnet", status=1).stderr


def test_a_directory_is_whole_whenever_its_writer_is_killed(tmp_path, mount, heliosfs, members):
    store, chance = pack(tmp_path / "g", members, "directory"), random.Random(1)
    for _ in range(count_from_environment("HELIOSFS_ANNNET_KILLS", 8)):
        mounted = mount(store.path)
        nodes = len(mounted.lines("nodes/ids"))
        killer = threading.Timer(chance.uniform(0, 0.1), mounted.process.kill)
        killer.start()
        with contextlib.suppress(OSError):
            while True:
                (mounted / f"nodes/by-id/new{nodes}").mkdir()
                nodes += 1
        killer.join()
        mounted.kill()
        state = store.state()
        assert sum(state["entities"].values()) in (nodes, nodes + 1)
        assert store.manifest()["counts"]["entities"] == len(state["entities"])
        assert state["slices"]["default"]["nodes"] == sorted(state["entities"])
    heliosfs("put", store.path, "graph/attrs/title", input="x\n")
    assert [path.name for path in tmp_path.iterdir() if "mount" not in path.name] == ["g"]


@pytest.mark.parametrize("packing", ["zip", "directory"])
def test_a_member_whose_name_starts_like_an_absent_one_survives(
    tmp_path, heliosfs, members, packing
):
    spare = {"uns/graph_attributes.json.bak": b"{}", "cache.txt": b"mine"}
    store = pack(tmp_path / "g", without(members, "uns/graph_attributes.json") | spare, packing)
    heliosfs("put", store.path, "edges/by-id/e1/attrs/weight", input="9\n")
    assert spare.items() <= store.members().items()


@pytest.mark.parametrize("folder", ["structure", "tables", "slices"])
def test_a_linked_folder_is_refused_as_a_link(tmp_path, heliosfs, members, folder):
    path = pack(tmp_path / "g", members, "directory").path
    (path / "notes").symlink_to("elsewhere")
    heliosfs("check", path)
    (path / folder).symlink_to((path / folder).rename(tmp_path / folder))
    assert f'"{folder}": this is a symbolic link' in heliosfs("info", path, status=1).stderr


SLICE_ATTRIBUTES = "tables/edge_slice_attributes.parquet"


def with_other_notes(members):
    table = pl.read_parquet(members[SLICE_ATTRIBUTES]).with_columns(note=pl.lit("theirs"))
    content = io.BytesIO()
    table.write_parquet(content)
    return content.getvalue()


def test_a_write_in_place_to_any_member_is_followed_and_kept(tmp_path, mount, members):
    store = pack(tmp_path / "g", members, "directory")
    mounted = mount(store.path)
    mounted.write("edges/by-id/e1/attrs/weight", "9\n")
    (store.path / SLICE_ATTRIBUTES).write_bytes(with_other_notes(members))
    chunk = "chunks/" + SLICE_ATTRIBUTES.replace("/", "%2F")
    wait_until(lambda: "theirs" in mounted.read(chunk), "it shows the change")
    (mounted / "edges/by-id/e0").rmdir()
    assert store.state()["slice_values"]["wet/e1"]["note"] == "theirs"


@pytest.mark.parametrize("name", [SLICE_ATTRIBUTES, "slices/registry.parquet", ROWS + "c/0"])
def test_a_save_is_refused_if_a_member_changed_meanwhile(tmp_path, heliosfs, members, name):
    store = pack(tmp_path / "g", members, "directory")
    script = f"rmdir edges/by-id/e0 && echo theirs >> {store.path / name}"
    assert (
        "another program" in heliosfs("run", store.path, "--", "sh", "-c", script, status=1).stderr
    )
    assert store.members() == members | {name: members[name] + b"theirs\n"}
