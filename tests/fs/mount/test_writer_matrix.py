"""However a writer ends, the graph is the old one or the whole new one, or the user is told."""

import signal
import sys
from random import Random

import pytest

from support.graphs import chain_graph, save_with_helios
from support.program import ROOT

NODES = 40
WRITER = f"{sys.executable} -IS {ROOT}/tests/support/dying_writer.py"
FATAL = ["KILL", "TERM", "INT", "HUP", "QUIT", "PIPE", "SEGV", "ABRT", "BUS", "ALRM", "XCPU"]
COMMANDS = {
    "one thread": "{writer} plain {ending} {count} < {text} {redirection}",
    "threads": "{writer} threads {ending} {count} < {text} {redirection}",
    "forks": "{writer} forks {ending} {count} < {text} {redirection}",
    "end of a pipeline": "cat {text} | {writer} threads {ending} {count} {redirection}",
    "start of a pipeline": "{writer} plain {ending} {count} < {text} | cat {redirection}",
}


def graph_text(mounted):
    return mounted.read("nodes/table.tsv") + mounted.read("edges/table.tsv")


def texts(mounted):
    """For each file and redirection: what is written, which changes every line."""
    header, *rows = mounted.lines("nodes/table.tsv")
    renamed = [row.replace("node", "vertex") for row in rows]
    more = [row.replace(str(at), str(NODES + at), 1) for at, row in enumerate(rows)]
    numbers = [str(1000 + at) for at in range(NODES)]
    lines = {
        ("nodes/attrs/year", ">"): numbers,
        ("nodes/attrs/new", ">>"): numbers,
        ("nodes/table.tsv", ">"): [header, *renamed],
        ("nodes/table.tsv", ">>"): more,
        ("edges/list", ">"): [*mounted.lines("edges/list"), "10\t20"],
        ("edges/list", ">>"): [f"{at}\t{at}" for at in range(10, NODES)],
    }
    return {key: "".join(f"{line}\n" for line in value) for key, value in lines.items()}


@pytest.mark.parametrize("style", COMMANDS)
@pytest.mark.parametrize("shell", ["bash", "dash"])
def test_old_or_whole_new(heliosfs, mount, tmp_path, shell, style):
    random = Random(f"{shell} {style}")
    mounted = mount(save_with_helios(chain_graph(NODES), tmp_path / "chain.zxnet"))
    old = graph_text(mounted)
    for (path, arrow), text in texts(mounted).items():
        (file := tmp_path / "text").write_text(text)
        mounted.sh(f"cat {file} {arrow} {path}")
        new = graph_text(mounted)
        assert new != old
        heliosfs("undo", mounted)
        line_ends = [at + 1 for at, character in enumerate(text[:-1]) if character == "\n"]
        signals = [-getattr(signal, f"SIG{name}") for name in FATAL]
        for ending in [0, 1, 3, *signals]:
            # Half of the cuts are at a line's end, where the text looks most like a whole one.
            cut = random.choice([random.choice(line_ends), random.randrange(1, len(text) - 1)])
            count = len(text) if ending == 0 else cut
            command = COMMANDS[style].format(
                writer=WRITER, ending=ending, count=count, text=file, redirection=f"{arrow} {path}"
            )
            print(command)
            errors, said = len(mounted.errors()), len(mounted.log())
            mounted.sh(f"{command} || :", shell)
            refused, now = len(mounted.errors()) > errors, graph_text(mounted)
            waiting = "incomplete:" in mounted.read(".heliosfs/status")
            if ending == 0:
                assert now == new and not refused
            elif now == old:
                assert refused or waiting or text[:count].strip() == mounted.read(path).strip()
            elif style == "start of a pipeline":
                # Nobody can tell a cut pipe from a short text.
                if len(now.split("\n")) < len(old.split("\n")):
                    assert "`heliosfs undo` takes it back" in mounted.log()[said:]
            else:
                # What removes nothing is saved line by line, unless a signal ended the writer.
                assert ending > 0 and count in line_ends
                assert len(now.split("\n")) >= len(old.split("\n"))
                assert f"its writer failed with status {ending}" in mounted.log()[said:]
            if waiting:
                (mounted / path).unlink()
            if now != old:
                heliosfs("undo", mounted)
            assert graph_text(mounted) == old
