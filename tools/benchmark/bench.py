"""What every group of rows works with: the binary, the graphs, mounts and Helios's figures."""

import shutil
import statistics
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from . import commands, helios
from .graph import FORMATS, Graph

FULL_NODES = 1_000_000
SMALL = Graph(1000)


def say(message: str) -> None:
    print(f"bench: {message}", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Mount:
    root: Path
    seconds: float  # what mounting took

    def memory(self, key: str = "VmRSS") -> int:
        return commands.memory(commands.field(self.root / ".heliosfs/status", "pid"), key)


@dataclass
class Bench:
    binary: Path
    store: Path  # generated files, reused by later runs
    scratch: Path  # on the same filesystem, and removed after the run
    graph: Graph
    repeats: int
    helios_repeats: int  # 0 leaves Helios and the other peers out
    _costs: dict[str, helios.Cost] = field(default_factory=dict)

    def count(self, full: int) -> int:
        """How many steps a loop takes: fewer on a graph below the full size."""
        return max(10, min(full, full * self.graph.nodes // FULL_NODES))

    def median(self, measure: Callable[[], float]) -> float:
        return statistics.median(measure() for _ in range(self.repeats))

    def medians(self, *measures: Callable[[], float]) -> list[float]:
        """Takes turns, so that a slow spell of the machine hits all alike."""
        rounds = [[measure() for measure in measures] for _ in range(self.repeats)]
        return [statistics.median(figures) for figures in zip(*rounds, strict=True)]

    def source(self, suffix: str, graph: Graph | None = None) -> Path:
        """The graph as Helios saves it. Edit only a `copy` of it."""
        nodes = (graph or self.graph).nodes
        paths = {each: self.store / f"graph-{nodes}.{each}" for each in FORMATS}
        if missing := [path for path in paths.values() if not path.exists()]:
            say(f"generating a graph of {nodes:,} nodes in {self.store}")
            helios.apart(helios.generate, nodes, missing)
        return paths[suffix]

    def copy(self, source: Path) -> Path:
        """Synced, so that no measurement pays for writing it."""
        copy = Path(shutil.copyfile(source, self.scratch / source.name))
        commands.output("sync", copy)
        return copy

    @contextmanager
    def mount(self, source: Path, *options: str, name: str = "mount") -> Iterator[Mount]:
        root = self.scratch / name
        root.mkdir(exist_ok=True)
        took = commands.seconds(self.binary, *options, source, root)
        try:
            yield Mount(root, took)
        finally:
            commands.output(self.binary, "umount", root)

    def helios_cost(self, suffix: str) -> helios.Cost | None:
        """Medians, measured once in a run. Only ZXNet is saved: no row needs the others."""
        if self.helios_repeats > 0 and suffix not in self._costs:
            say(f"measuring Helios on {FORMATS[suffix]}")
            saved = self.scratch / "by-helios.zxnet" if suffix == "zxnet" else None
            source = self.source(suffix)
            runs = [helios.apart(helios.cost, source, saved) for _ in range(self.helios_repeats)]
            self._costs[suffix] = helios.Cost(*map(statistics.median, zip(*runs, strict=True)))
        return self._costs.get(suffix)

    def helios_load(self, suffix: str) -> tuple[str, float | None]:
        cost = self.helios_cost(suffix)
        return "Helios's load", cost.load if cost else None

    def helios_load_and_save(self) -> tuple[str, float | None]:
        cost = self.helios_cost("zxnet")
        return "Helios's load + save", cost.load + cost.save if cost else None
