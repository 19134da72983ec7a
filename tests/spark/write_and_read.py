"""A Spark job. It writes graph/, and saves what it reads there before and after `bash edit.sh`."""

import json
import subprocess
from pathlib import Path

from pyspark.sql import SparkSession

VERTICES = """SELECT id, 'node ' || id AS name, date_add(DATE '2000-01-01', int(id)) AS born,
    CAST(id * 1.25 AS DECIMAL(9, 2)) AS balance, if(id % 3 = 0, 'fr', 'uk') AS country
    FROM range(0, 12, 1, 2)"""
EDGES = """SELECT id % 12 AS src, (id + id DIV 12 + 1) % 12 AS dst, double(id) AS weight,
    CAST(id AS DECIMAL(30, 4)) AS amount, timestamp_seconds(id) AS at, int(2023 + id % 2) AS year
    FROM range(0, 24, 1, 3)"""

spark = SparkSession.builder.config("spark.sql.session.timeZone", "UTC").getOrCreate()


def save_what_is_read(name: str) -> None:
    found = {}
    for table, test in (("vertices", "balance > 1000"), ("edges", "weight > 1000")):
        frame = spark.read.parquet(f"graph/{table}")
        texts = [frame[column].cast("string") for column in frame.columns]
        found[table] = {
            "types": dict(frame.dtypes),
            "rows": [row.asDict() for row in frame.select(texts).collect()],
            # Spark skips the parts whose statistics rule this out.
            "large": frame.where(test).count(),
        }
    Path(name).write_text(json.dumps(found))


spark.sql(VERTICES).write.partitionBy("country").parquet("graph/vertices")
spark.sql(EDGES).write.partitionBy("year").parquet("graph/edges")
save_what_is_read("before.json")
subprocess.run(["bash", "-e", "edit.sh"], check=True)
save_what_is_read("after.json")
