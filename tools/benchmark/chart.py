"""The rows whose target is a speed-up over Helios, as an SVG chart on a logarithmic time axis."""

import math
from html import escape

from .rows import Row
from .table import figure, rounded

WIDTH, LEFT, RIGHT, TOP, PITCH = 820, 270, 700, 56, 32
OURS, THEIRS, INK, GRID = "#0b6bcb", "#c2570c", "#222", "#ddd"


def _text(x: float, y: float, words: str, anchor: str = "start", color: str = INK) -> str:
    words = escape(words.replace("`", ""))
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{color}">{words}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, color: str) -> str:
    return f'<path d="M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}" stroke="{color}"/>'


def _dot(x: float, y: float, color: str) -> str:
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="5" fill="{color}"/>'


def svg(rows: list[Row]) -> str:
    pairs = [
        (row, row.theirs) for row in rows if row.faster and row.theirs and "Helios" in row.reference
    ]
    powers = [math.log10(time) for row, theirs in pairs for time in (row.ours, theirs)] or [0]
    low, high = math.floor(min(powers)), math.floor(max(powers)) + 1
    bottom = TOP + PITCH * len(pairs)

    def x(time: float) -> float:
        return LEFT + (RIGHT - LEFT) * (math.log10(time) - low) / (high - low)

    parts = [
        _text(12, 24, "Time, on a logarithmic scale"),
        *(_dot(LEFT, 20, OURS), _text(LEFT + 10, 24, "heliosfs")),
        *(_dot(LEFT + 90, 20, THEIRS), _text(LEFT + 100, 24, "Helios: load, and save if edited")),
    ]
    for tick in (10.0**power for power in range(low, high + 1)):
        parts.append(_line(x(tick), TOP - 16, x(tick), bottom - 12, GRID))
        parts.append(_text(x(tick), bottom + 6, figure(tick, "seconds"), "middle"))
    for index, (row, theirs) in enumerate(pairs):
        y = TOP + PITCH * index
        parts += [
            _text(12, y + 4, row.work),
            _line(x(row.ours), y, x(theirs), y, "#888"),
            *(_dot(x(row.ours), y, OURS), _dot(x(theirs), y, THEIRS)),
            _text(x(row.ours) - 10, y + 4, figure(row.ours, "seconds"), "end", OURS),
            _text(x(theirs) + 10, y + 4, figure(theirs, "seconds"), "start", THEIRS),
            _text(WIDTH - 12, y + 4, f"{rounded(theirs / row.ours)}x faster", "end"),
        ]
    start = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 20}" '
        'font-family="sans-serif" font-size="13">\n<rect width="100%" height="100%" fill="#fff"/>'
    )
    return "\n".join([start, *parts, "</svg>\n"])
