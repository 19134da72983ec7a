"""Sets up the Spark that tools/test-spark installs, and keeps it to this machine."""

import os
from pathlib import Path

import pytest

IVY_SETTINGS = """<ivysettings>
  <settings defaultResolver="fetched"/>
  <resolvers><ibiblio name="fetched" m2compatible="true" root="{}"/></resolvers>
</ivysettings>
"""


def set_up_spark(private_folder: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """Puts spark-submit on $PATH, and gives the folder of its event logs."""
    installed = Path(os.environ["HELIOSFS_SPARK"])
    events = private_folder / "events"
    events.mkdir()
    (private_folder / "ivy.xml").write_text(IVY_SETTINGS.format((installed / "maven").as_uri()))
    quick_start = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        # Two executor processes, with a core and 1 GB each. No job starts without both.
        "master": "local-cluster[2,1,1024]",
        "cores.max": 2,
        "scheduler.minRegisteredResourcesRatio": 1,
        "scheduler.maxRegisteredResourcesWaitingTime": "120s",
        "locality.wait": 0,
        "driver.host": "127.0.0.1",
        "driver.bindAddress": "127.0.0.1",
        "ui.enabled": "false",
        "jars.ivy": private_folder / "ivy",
        "jars.ivySettings": private_folder / "ivy.xml",
        "local.dir": private_folder,
        "eventLog.enabled": "true",
        "eventLog.dir": events,
        "eventLog.compress": "false",
        "eventLog.rolling.enabled": "false",
        "log.level": "WARN",
        # Small jobs, which are to give several parts all the same.
        "sql.shuffle.partitions": 2,
        "sql.files.maxRecordsPerFile": 100,
        "sql.codegen.wholeStage": "false",
        "driver.extraJavaOptions": quick_start,
        "executor.extraJavaOptions": quick_start,
    }
    lines = [f"spark.{name} {value}\n" for name, value in settings.items()]
    (private_folder / "spark-defaults.conf").write_text("".join(lines))
    monkeypatch.delenv("SPARK_HOME", raising=False)
    monkeypatch.setenv("SPARK_CONF_DIR", str(private_folder))
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
    monkeypatch.setenv("SPARK_SCALA_VERSION", "2.13")
    monkeypatch.setenv("PATH", str(installed / "venv/bin"), prepend=os.pathsep)
    return events
