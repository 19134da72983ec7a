"""A matrix that Zarr wrote in another way than annnet does is read, and kept in step."""

import shutil

import numcodecs
import pytest
import zarr
from annnet_stores import Store
from zarr.codecs import Crc32cCodec, GzipCodec, ZstdCodec

MATRIX = "structure/incidence.zarr"
WAYS = {
    "gzip": (3, {"compressors": [GzipCodec()]}),
    "crc32c": (3, {"compressors": [Crc32cCodec()]}),
    "two checksums": (3, {"compressors": [Crc32cCodec(), ZstdCodec(), Crc32cCodec()]}),
    "old keys": (3, {"chunk_key_encoding": {"name": "v2"}}),
    "2 blosc": (2, {"compressors": numcodecs.Blosc(shuffle=2)}),
    "2 zlib": (2, {"compressors": numcodecs.Zlib()}),
    "2 plain": (2, {"compressors": None, "fill_value": None}),
}

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Its coefficients are only in the matrix."""
    store = Store(tmp_path_factory.mktemp("matrix") / "g").generate(matrix=True)
    (store.path / "structure/edge_coeffs.parquet").unlink()
    return store.path


def rewritten(original, path, version, options):
    shutil.copytree(original, path)
    old = zarr.open_group(original / MATRIX, mode="r")
    new = zarr.open_group(path / MATRIX, mode="w", zarr_format=version, attributes=dict(old.attrs))
    for name, array in old.arrays():
        new.create_array(name, data=array[:], chunks=(16,), **options)
    return Store(path)


@pytest.mark.parametrize("way", WAYS)
def test_a_matrix_and_its_consolidated_metadata_follow(original, tmp_path, mount, heliosfs, way):
    store = rewritten(original, tmp_path / "g", *WAYS[way])
    zarr.consolidate_metadata(store.path / MATRIX)
    expected, mounted = store.state(), mount(store.path)
    assert mounted.read("edges/by-id/reaction/attrs/_coefficients") == "[-2.0,0.25,3.0]\n"
    mounted.sh(
        "mkdir nodes/by-id/new; echo new > edges/by-id/acts/target;"
        "for i in 1 2 3 4 5 6 7 8 9; do echo n1 new; done >> edges/list"
    )
    state = store.state()
    assert state["explicit"] == expected["explicit"] == ["reaction"]
    assert state["columns"]["acts"] == {"enzyme": 1, "new": -1}
    for consolidated in (True, False):
        group = zarr.open_group(store.path / MATRIX, mode="r", use_consolidated=consolidated)
        assert group.attrs["shape"] == [len(state["entities"]), len(state["edges"])]
        assert sorted(group["data"][:]) == sorted(
            value for column in state["columns"].values() for value in column.values()
        )
    assert heliosfs("check", store.path).stderr == ""


@pytest.mark.parametrize(("way", "name"), [("gzip", "zarr.json"), ("2 zlib", ".zmetadata")])
def test_check_reads_the_consolidated_metadata(original, tmp_path, heliosfs, way, name):
    store = rewritten(original, tmp_path / "g", *WAYS[way])
    zarr.consolidate_metadata(store.path / MATRIX)
    copy = store.path / MATRIX / name
    stale = copy.read_bytes()
    heliosfs("put", store.path, "edges/by-id/fan/target", input="n7\n")
    copy.write_bytes(stale)
    assert "consolidated metadata is stale" in heliosfs("check", store.path).stderr
    copy.write_bytes(stale[:-9])
    assert name in heliosfs("check", store.path, status=1).stderr


def test_a_chunk_that_fails_its_checksum_is_refused(original, tmp_path, heliosfs):
    store = rewritten(original, tmp_path / "g", *WAYS["crc32c"])
    chunk = store.path / MATRIX / "data/c/0"
    chunk.write_bytes(b"\xff\xff" + chunk.read_bytes()[2:])
    assert "fails its checksum" in heliosfs("check", store.path, status=1).stderr


def test_a_matrix_that_cannot_be_read_is_never_left_stale(original, tmp_path, heliosfs):
    store = rewritten(original, tmp_path / "g", 2, {"compressors": numcodecs.BZ2()})
    said = heliosfs("put", store.path, "nodes/by-id/n1/attrs/label", input="x\n").stderr
    assert "bz2" in said and "the matrix is not read" in said
    before = store.members()
    said = heliosfs("put", store.path, "edges/by-id/e1/target", input="lone\n", status=1).stderr
    assert "would leave the matrix stale" in said and store.members() == before
