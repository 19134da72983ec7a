"""Asking bash, zsh and fish what they complete a line to, as installed under a prefix."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from support.program import run
from support.terminal import converse

SHELLS = ("bash", "zsh", "fish")

# In both, Ctrl-T puts every completion on the line, and `record` notes the line's words.
_RECORD = """
PS1='ready> '
TERM=dumb
record() { printf '%s\\t' "$@" >> "$answers"; echo >> "$answers"; }
"""
_START = {
    "bash": """
XDG_DATA_DIRS=$prefix/share
source /usr/share/bash-completion/bash_completion
bind '"\\C-t": insert-completions'
""",
    "zsh": """
fpath=($prefix/share/zsh/site-functions $fpath)
autoload compinit && compinit -u -D
_insert_all() { _main_complete; compstate[insert]=all; compstate[list]=; }
zle -C insert-all complete-word _insert_all
bindkey -e && bindkey '^T' insert-all
""",
}


def _type(shell: str, prefix: Path, lines: Sequence[str], key: str, cwd: Path) -> list[list[str]]:
    home = Path(os.environ["HOME"])
    answers = home / "answers"
    answers.write_text("")
    paths = f"prefix={shlex.quote(str(prefix))} answers={shlex.quote(str(answers))}"
    (home / f".{shell}rc").write_text(paths + _RECORD + _START[shell])
    command = ["bash", "--rcfile", f"{home}/.bashrc"] if shell == "bash" else ["zsh", "-d"]
    # The mark is not in what is typed, so only its output can be taken for it.
    typed = [f"{line}{key}\x01record \x05; echo mark$((1 + 1))\n" for line in lines]
    converse(
        command, cwd, *zip(["ready> "] + ["mark2"] * len(lines), [*typed, "exit\n"], strict=True)
    )
    recorded = [answer.split("\t")[:-1] for answer in answers.read_text().splitlines()]
    return [
        words[len(shlex.split(line + "x")) - 1 :]
        for line, words in zip(lines, recorded, strict=True)
    ]


def _ask_fish(prefix: Path, lines: Sequence[str], cwd: Path) -> list[list[str]]:
    # Without this folder, fish starts a job that makes completions from every manual page.
    (Path(os.environ["HOME"]) / ".local/share/fish/generated_completions").mkdir(
        parents=True, exist_ok=True
    )
    script = "for line in $argv; complete -C $line; echo END; end"
    environment = {**os.environ, "XDG_DATA_DIRS": str(prefix / "share")}
    result = run("fish", "-c", script, *lines, cwd=cwd, env=environment)
    assert result.stderr == ""
    answers = result.stdout.split("END\n")[:-1]
    return [[offer.split("\t")[0] for offer in answer.splitlines()] for answer in answers]


def offers(shell: str, prefix: Path, lines: Sequence[str], cwd: Path) -> dict[str, set[str]]:
    """For each line, all that may stand for its last word; or that word if nothing is offered."""
    found = (
        _ask_fish(prefix, lines, cwd)
        if shell == "fish"
        else _type(shell, prefix, lines, "\x14", cwd)
    )
    return {line: set(words) for line, words in zip(lines, found, strict=True)}


def after_tab(shell: str, prefix: Path, lines: Sequence[str], cwd: Path) -> dict[str, list[str]]:
    """For lines with one completion, what stands for the last word after a Tab."""
    found = (
        _ask_fish(prefix, lines, cwd) if shell == "fish" else _type(shell, prefix, lines, "\t", cwd)
    )
    return dict(zip(lines, found, strict=True))
