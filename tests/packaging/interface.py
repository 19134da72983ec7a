"""The commands, flags and options that the program has.

Every name in the two files that parse arguments is a candidate, and the program says which of them
each command takes.
"""

import functools
import re

from support.program import ROOT, run_heliosfs

EVERYWHERE = {"-h", "--help", "-V", "--version"}


def _takes(*words: str) -> bool:
    return run_heliosfs(*words, "--help", status=None).returncode == 0


@functools.cache
def commands() -> list[str]:
    named = re.findall(r"^  heliosfs ([a-z]+) ", run_heliosfs("--help").stdout, re.MULTILINE)
    return ["mount", *named]


@functools.cache
def flags(command: str) -> set[str]:
    source = (ROOT / "tools/arguments.c").read_text()
    long = re.findall(r'\{"([\w-]+)", (no|required)_argument', source)
    letters = "".join(re.findall(r'"\+?:([A-Za-z:]+)"', source))
    candidates = {f"--{name}": ["1"] * (kind == "required") for name, kind in long}
    candidates |= {f"-{letter}": [] for letter in letters if letter != ":"} | {"-o": [""]}
    assert len(candidates) > len(EVERYWHERE)
    return {flag for flag, value in candidates.items() if _takes(command, flag, *value)}


@functools.cache
def options(command: str) -> set[str]:
    """Those that have a value end in = or -."""
    if "-o" not in flags(command):
        return set()
    names = set(re.findall(r'"(\w+[=-]?)"', (ROOT / "tools/settings.c").read_text()))
    return {name for name in names if _takes(command, "-o", re.sub("(?<=[=-])$", "1", name))}


@functools.cache
def formats(command: str) -> set[str]:
    if "--format" not in flags(command):
        return set()
    operands = ["a", "b"] if command == "convert" else ["a"]
    refusal = run_heliosfs(command, "--format", "?", *operands, status=2).stderr
    return set(refusal.split("use one of ")[1].split(";")[0].split(", "))
