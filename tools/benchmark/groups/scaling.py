"""Extreme graphs at full size against a tenth of it. Linear work gives 10x, and quadratic 100x."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..bench import FULL_NODES, SMALL, Bench, say
from ..rows import Row
from ..shapes import SHAPES, Shape
from ..workout import FORMATS, Workout


def _measure(bench: Bench, shape: Shape, size: int) -> dict[str, float]:
    case = shape.case(size)
    seconds: dict[str, float] = {}
    for form in FORMATS if bench.graph != SMALL else ["zxnet"]:
        with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
            steps = Workout(bench.binary, Path(folder), case, form).run()
        say(
            f"{size:,} {shape.unit}, {form}: " + ", ".join(f"{k} {v:.3f}" for k, v in steps.items())
        )
        seconds |= {f"{name}, {form}": took for name, took in steps.items()}
    return seconds


def rows(bench: Bench) -> Iterator[Row]:
    for shape in SHAPES:
        size = max(20, shape.full_size * bench.graph.nodes // FULL_NODES)
        tenth, full = (_measure(bench, shape, each) for each in (size // 10, size))
        work = f"{size:,} {shape.unit}"
        yield Row(
            f"{work}: all steps", sum(full.values()), "a tenth", sum(tenth.values()), within=15
        )
        step = max(full, key=lambda name: full[name] / tenth[name])
        yield Row(f"{work}: steepest ({step})", full[step], "a tenth", tenth[step], within=30)
