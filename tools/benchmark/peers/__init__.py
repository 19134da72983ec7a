"""The programs that heliosfs is set against, each job in a fresh process."""

from typing import NamedTuple


class Loaded(NamedTuple):
    """What a load cost, and what it found."""

    seconds: float
    peak: int | None  # the most that it added to the resident size; None if not measured
    counts: list[int]  # of nodes and edges
    labels: list[str]  # of the nodes that were asked for
    weights: list[float]  # of the edges that were asked for
