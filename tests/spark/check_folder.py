"""Spark writes a folder, heliosfs edits it, and Spark reads back exactly those edits."""

import json
from pathlib import Path

import pytest

from support.program import run
from support.spark import set_up_spark

EDITS = r"""
cp -r graph written
heliosfs graph g
echo 1234.56 > g/nodes/by-id/1/attrs/balance
echo 1969-12-31 > g/nodes/by-id/2/attrs/born
printf 'src,dst,weight,amount\n0,1,5000.5,-12345678901234567890.1234\n' > g/edges/update
echo 11 > g/nodes/remove
echo 'a/b c' > g/nodes/by-id/4/attrs/country
mkdir g/nodes/by-id/12
printf 'id,name,country\n12,new,fr\n' > g/nodes/update
printf '12\t0\n' >> g/edges/list
printf 'id,score\n3,0.5\n' > g/nodes/update
heliosfs umount g
heliosfs check graph
"""


@pytest.mark.time_limit(900)
def test_spark_reads_our_edits_of_its_folder(
    tmp_path: Path, private_folder: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    set_up_spark(private_folder, monkeypatch)
    (tmp_path / "edit.sh").write_text("exec >&2\n" + EDITS)
    job = Path(__file__).with_name("write_and_read.py")
    run("bash", "-c", f"spark-submit --master 'local[2]' '{job}' >&2", cwd=tmp_path)
    for partition in ("vertices/country=fr", "edges/year=2024"):
        assert len(list(tmp_path.glob(f"written/{partition}/.*.snappy.parquet.crc"))) > 1

    expected, found = (
        json.loads((tmp_path / name).read_text()) for name in ("before.json", "after.json")
    )
    nodes = {int(row["id"]): row | {"score": None} for row in expected["vertices"]["rows"]}
    edges = {(int(row["src"]), int(row["dst"])): row for row in expected["edges"]["rows"]}
    assert (len(nodes), len(edges)) == (12, 24)
    nodes[1]["balance"] = "1234.56"
    nodes[2]["born"] = "1969-12-31"
    nodes[3]["score"] = "0.5"
    nodes[4]["country"] = "a/b c"
    nodes[12] = dict.fromkeys(nodes.pop(11)) | {"id": "12", "name": "new", "country": "fr"}
    edges[0, 1] |= {"weight": "5000.5", "amount": "-12345678901234567890.1234"}
    edges[12, 0] = dict.fromkeys(edges[0, 1]) | {"src": "12", "dst": "0"}
    edges = {ends: row for ends, row in edges.items() if 11 not in ends}

    assert found["vertices"]["types"] == expected["vertices"]["types"] | {"score": "double"}
    assert found["edges"]["types"] == expected["edges"]["types"]
    assert sorted(found["vertices"]["rows"], key=lambda row: int(row["id"])) == [
        nodes[id] for id in sorted(nodes)
    ]
    assert sorted(found["edges"]["rows"], key=lambda row: (int(row["src"]), int(row["dst"]))) == [
        edges[ends] for ends in sorted(edges)
    ]
    assert found["vertices"]["large"] == found["edges"]["large"] == 1
