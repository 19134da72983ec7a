"""Usage: python -m fuzz.seeds FOLDER [TARGET...]

Writes the seeds of the named targets, or of all, into FOLDER/TARGET.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from fuzz.seeds import annnet, edge_lists, edits, gt, helios, nexus, pajek, parquet, queries, text

MAKERS = {
    "bxnet": helios.bxnet,
    "xnet": helios.xnet,
    "gt": gt.gt,
    "graphml": text.graphml,
    "gexf": text.gexf,
    "gml": text.gml,
    "json": text.node_link,
    "nexus": nexus.engine,
    "nexus-spec": nexus.spec,
    "annnet": annnet.annnet,
    "parquet": parquet.parquet,
    "columns": edits.columns,
    "tables": edits.tables,
    "csv": edge_lists.csv,
    "pajek": pajek.pajek,
    "query": queries.query,
}

for target in sys.argv[2:] or MAKERS:
    folder = Path(sys.argv[1], target)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        for number, seed in enumerate(MAKERS[target](Path(scratch))):
            (folder / f"{number:03}").write_bytes(seed)
