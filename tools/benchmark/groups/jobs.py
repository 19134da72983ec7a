"""Everyday jobs by name and by question, each as the first command in a fresh mount."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..bench import Bench
from ..commands import output, seconds
from ..graph import Graph
from ..rows import Row, expect

LIMIT_SECONDS = 1.0


@dataclass(frozen=True)
class Job:
    work: str
    command: str  # starts in the mount; $0 is heliosfs, and $1 a file outside
    check: str  # prints `wanted` afterwards
    wanted: object
    before: str = ":"


def _jobs(graph: Graph) -> list[Job]:
    degrees = np.bincount(graph.ends.ravel(), minlength=graph.nodes)
    node, other = (int(each) for each in np.flatnonzero(degrees == 10)[[0, -1]])
    name, named = f"'{graph.label(node)}'", "key/label"
    pair = f"printf '%s\\t%s\\n' {name} '{graph.label(other)}'"
    near = graph.neighbors(node) | {node}
    two_hops = near.union(*(graph.neighbors(each) for each in near))
    edit = f"echo 1789 > nodes/by-id/{node}/attrs/year"
    three_edits = f"{edit}; rmdir edges/by-id/0; rmdir nodes/by-id/{other}"
    lines = 'wc -l < "$1"'
    return [
        Job(
            "neighbours by name",
            f'cat {named}/nodes/by-id/{name}/neighbors > "$1"',
            lines,
            len(graph.neighbors(node)),
        ),
        Job(
            "edges with names",
            f"cat {named}/edges/table.tsv > /dev/null",
            f"wc -l < {named}/edges/table.tsv",
            graph.edges + 1,
        ),
        Job(
            "add an edge by name",
            f"{pair} >> {named}/edges/list",
            f"cat edges/by-id/{graph.edges}/target",
            other,
        ),
        Job(
            "ask a question",
            """cat where/'year > 2000 AND $degree >= 10'/nodes/attrs/label > "$1" """,
            lines,
            np.count_nonzero((graph.year > 2000) & (degrees >= 10)),
        ),
        Job(
            "set by condition",
            "sed -i 's/.*/hub/' where/'$degree > 16'/nodes/attrs/label",
            "grep -cx hub nodes/attrs/label",
            np.count_nonzero(degrees > 16),
        ),
        Job(
            "join a partial CSV by name",
            f'cp "$1" {named}/nodes/update',
            "cat where/'age > 0'/nodes/count",
            graph.nodes // 100,
            before=f"""(echo name,age; seq -f 'node number %.0f,7' {graph.nodes // 100}) > "$1" """,
        ),
        Job(
            "drop light edges",
            "cp where-edge/'weight < 0.125'/edges/ids edges/remove",
            "cat edges/count",
            np.count_nonzero(graph.weight >= 0.125),
        ),
        Job(
            "keep the largest component",
            "cp where/'$component > 1'/nodes/ids nodes/remove",
            "cat nodes/count",
            graph.largest_component,
        ),
        Job(
            "merge duplicates",
            f"{pair} > {named}/nodes/merge",
            f"cat nodes/by-id/{node}/degree",
            20,
        ),
        Job(
            "cut out an ego network",
            f'"$0" convert --format zxnet {named}/around/2/{name} "$1"',
            '"$0" cat "$1" nodes/count',
            len(two_hops),
        ),
        Job(
            "draw a neighbourhood",
            f'cp {named}/around/1/{name}/picture.svg "$1"',
            f'grep -cF ">"{name}"<" "$1" | sed "s/^[1-9].*/drawn/"',
            "drawn",
        ),
        Job("summarise the nodes", 'cat nodes/summary.tsv > "$1"', lines, 5),
        Job(
            "`diff` since mounting",
            '"$0" diff . > "$1" || [ $? = 1 ]',
            'grep -c "year: .* => 1789" "$1"',
            1,
            before=three_edits,
        ),
        Job(
            "undo three edits",
            '"$0" undo -n 3 . > "$1"',
            "cat edges/count",
            graph.edges,
            three_edits,
        ),
    ]


def _time(bench: Bench, job: Job) -> float:
    source, file = bench.copy(bench.source("zxnet")), bench.scratch / "job"
    with bench.mount(source) as mount:

        def shell(script: str) -> tuple[object, ...]:
            return "bash", "-ec", f'cd "$2"; {script}', bench.binary, file, mount.root

        output(*shell(job.before))
        took = seconds(*shell(job.command))
        found = output(*shell(job.check)).decode().strip()
    expect(found == str(job.wanted), f"{job.work} gives {job.wanted}, and not {found}")
    file.unlink(missing_ok=True)
    source.unlink()
    os.sync()
    return took


def rows(bench: Bench) -> Iterator[Row]:
    for job in _jobs(bench.graph):
        took = bench.median(partial(_time, bench, job))
        yield Row(job.work, took, "limit", LIMIT_SECONDS, within=1)
