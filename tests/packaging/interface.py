"""The commands, flags and options that the program has.

The names come from the two files that parse arguments. The program confirms them in few runs,
because each is slow under a sanitizer.
"""

import functools
import re

from support.program import ROOT, run_heliosfs

EVERYWHERE = {"-h", "--help", "-V", "--version"}


def flags_in(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w-])--?[A-Za-z][\w-]*", text))


@functools.cache
def commands() -> list[str]:
    named = re.findall(r"^  heliosfs ([a-z]+) ", run_heliosfs("--help").stdout, re.MULTILINE)
    return ["mount", *named]


def all_flags() -> dict[str, list[str]]:
    """Each with a value, if it needs one."""
    source = (ROOT / "tools/cli/arguments.c").read_text()
    long = re.findall(r'\{"([\w-]+)", (no|required)_argument', source)
    short = re.findall(r"(\w)(:?)", "".join(re.findall(r'"\+?:([A-Za-z:]+)"', source)))
    return {f"--{name}": [""] * (kind == "required") for name, kind in long} | {
        f"-{letter}": [""] * len(colon) for letter, colon in short
    }


@functools.cache
def flags(command: str) -> set[str]:
    known = all_flags()
    named = flags_in(run_heliosfs(command, "--help").stdout) & set(known) | EVERYWHERE
    run_heliosfs(command, *(word for flag in named for word in (flag, *known[flag])))
    return named


def _takes(command: str, names: set[str]) -> bool:
    listed = ",".join(re.sub("(?<=[=-])$", "1", name) for name in names)
    return run_heliosfs(command, "-o", listed, "--help", status=None).returncode == 0


@functools.cache
def options(command: str) -> set[str]:
    """Those that have a value end in = or -."""
    if "-o" not in flags(command):
        return set()
    source = (ROOT / "tools/cli/settings.c").read_text()
    single = set(re.findall(r'matches\(option, "(.+?)"\)', source))
    tables = set(
        re.findall(r'"(.+?)"', "".join(re.findall(r"\[\] = \{(.*?)\}", source, re.DOTALL)))
    )
    groups = [tables, *({name} for name in single)]
    return {name for group in groups if _takes(command, group) for name in group}


@functools.cache
def formats(command: str) -> set[str]:
    if "--format" not in flags(command):
        return set()
    operands = ["a", "b"] if command == "convert" else ["a"]
    refusal = run_heliosfs(command, "--format", "?", *operands, status=2).stderr
    return set(re.split(r";| \(", refusal.split("use one of ")[1])[0].split(", "))
