"""Each group is a function that measures, checks its results and yields rows."""

from collections.abc import Callable, Iterator

from ..bench import Bench
from ..rows import Row
from . import (
    annnet,
    converting,
    databases,
    diffing,
    editing,
    huge,
    interchange,
    jobs,
    memory,
    mounting,
    nexus,
    parts,
    reading,
    scaling,
    sharing,
    writing,
)

GROUPS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "mount": mounting.rows,
    "value": editing.one_value,
    "column": editing.whole_column,
    "sharing": sharing.rows,
    "writing": writing.rows,
    "reread": reading.column_again,
    "run": editing.transaction,
    "neighbors": reading.neighbors,
    "memory": memory.rows,
    "bloat": editing.bloat,
    "diff": diffing.rows,
    "jobs": jobs.rows,
    "databases": databases.rows,
    "convert": converting.rows,
    "interchange": interchange.rows,
    "parts": parts.rows,
    "nexus": nexus.rows,
    "annnet": annnet.rows,
    "scaling": scaling.rows,
    "huge": huge.rows,
}
ON_REQUEST = ["huge"]  # it takes too much disk and time to run with the others
