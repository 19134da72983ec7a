"""A row of the results: one figure of ours, set against one reference."""

from dataclasses import dataclass
from typing import Literal

Unit = Literal["seconds", "bytes"]


@dataclass(frozen=True)
class Row:
    work: str
    ours: float
    reference: str
    theirs: float | None  # None if it was not measured
    faster: float | None = None  # the target is either this many times faster than the reference,
    within: float | None = None  # or at most this many times the reference
    unit: Unit = "seconds"

    @property
    def ratio(self) -> float | None:
        if self.theirs is None:
            return None
        return self.theirs / self.ours if self.faster else self.ours / self.theirs

    @property
    def met(self) -> bool | None:
        if self.ratio is None:
            return None
        if self.faster:
            return self.ratio >= self.faster
        return self.ratio <= self.within if self.within else None


class WrongResult(Exception):
    """A measured command failed, or its result is not the expected one."""


def expect(condition: object, what: str) -> None:
    if not condition:
        raise WrongResult(f"it is not true that {what}")


def growth(rows: list[Row], base: list[Row], factor: float) -> list[Row]:
    """Sets each figure against the same one on a graph `factor` times smaller."""
    before = {row.work: row.ours for row in base}
    return [
        Row(
            row.work,
            row.ours,
            f"1/{factor:g} of the graph",
            before[row.work],
            within=factor * 1.2 if row.unit == "seconds" else factor,
            unit=row.unit,
        )
        for row in {row.work: row for row in rows}.values()
        if row.work in before
    ]
