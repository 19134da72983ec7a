"""Graphs that are extreme in one way, each with work to do on it and the right results."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """A shell script to run in the mount, which is $PWD, and what it must print."""

    name: str
    script: str
    output: str = ""


@dataclass(frozen=True)
class Case:
    xnet: str
    reads: list[Step]
    edit: Step  # changes many values, and none of node 0's `mark`
    differences: str  # the summary of that edit by `heliosfs diff --stat`
    later_edits: list[Step]
    saved: dict[str, str]  # files of the saved graph after all edits


@dataclass(frozen=True)
class Shape:
    name: str
    full_size: int
    unit: str
    case: Callable[[int], Case]


def _lines(items: Iterable[object]) -> str:
    return "".join(f"{item}\n" for item in items)


def _xnet(nodes: int, edges: str, attributes: str) -> str:
    marks = "0\n" * nodes
    return (
        f'#XNET 1.0.0\n#vertices {nodes}\n#edges directed\n{edges}#v "mark" i\n{marks}{attributes}'
    )


def _attributes(size: int) -> Case:
    nodes, names = range(8), [f"a{index:07}" for index in range(size)]
    columns = [_lines(f"v{index}.{node}" for node in nodes) for index in range(size)]
    blocks = "".join(f'#v "{name}" s\n{text}' for name, text in zip(names, columns, strict=True))
    row = _lines(f"v{index}.3" for index in range(size))
    return Case(
        _xnet(len(nodes), "0 1\n", blocks),
        reads=[
            Step("list", "ls -l nodes/attrs | grep -c ' a[0-9]*$'", f"{size}\n"),
            Step("list chunks", "ls -l chunks | grep -c ^total", "1\n"),
            Step("read", "echo nodes/attrs/a* | xargs cat", "".join(columns)),
            Step("read by id", "echo nodes/by-id/3/attrs/a* | xargs cat", row),
            Step("table.tsv", r"grep ^3 nodes/table.tsv | tr '\t' '\n' | grep ^v", row),
        ],
        edit=Step("edit", r"sed -i 's/\tv/\tw/g' nodes/table.tsv"),
        differences=f"nodes, values changed: {size * len(nodes)}\n",
        later_edits=[
            Step("edit one value", "echo one > nodes/by-id/1/attrs/a0000000"),
            Step("rename", "sed -i s/^a/b/ nodes/schema"),
            Step("add", r"sed -i '1s/\tb/\tc/g' nodes/table.tsv"),
            Step("add a node", "mkdir nodes/by-id/8"),
            Step("remove a node", "rmdir nodes/by-id/8"),
            Step("drop", "sed -i /^b/d nodes/schema"),
        ],
        saved={f"nodes/attrs/c{size - 1:07}": columns[-1].replace("v", "w")},
    )


def _categories(size: int) -> Case:
    labels = _lines(f"k{code}" for code in range(size))
    dictionary = _lines(f"{code} k{code}" for code in range(size))
    block = f'#v "kind" c\n#vdict "kind" {size}\n{dictionary}{_lines(range(size))}'
    # Nexus and annnet hold the labels as strings.
    listed = "f=nodes/categories/kind; [ -e $f ] || f=nodes/attrs/kind; "
    return Case(
        _xnet(size, "0 1\n", block),
        reads=[
            Step("read", "cat nodes/attrs/kind", labels),
            Step("read the labels", listed + "cut -f2 $f", labels),
            Step("table.tsv", r"grep -o 'k[0-9]\+' nodes/table.tsv", labels),
        ],
        edit=Step("edit", "sed -i s/k/m/ nodes/attrs/kind"),
        differences=f"nodes, values changed: {size}\n",
        later_edits=[
            Step("rename", listed + "sed -i s/m/n/ $f"),
            Step("edit one value", "echo one > nodes/by-id/0/attrs/kind"),
            Step("change the type", r"sed -i 's/^kind\t.*/kind\tstring/' nodes/schema"),
        ],
        saved={"nodes/attrs/kind": labels.replace("k0", "one").replace("k", "n")},
    )


def _string(size: int) -> Case:
    text = "xyz \u00e9\\tword" * (size // 11)  # 11 bytes, once the tab is unescaped
    return Case(
        _xnet(2, "0 1\n", f'#v "text" s\n"{text}"\nshort\n'),
        reads=[
            Step("read", "cat nodes/attrs/text", f"{text}\nshort\n"),
            Step("read by id", "cat nodes/by-id/0/attrs/text", text.replace("\\t", "\t") + "\n"),
            Step("table.tsv", "tr -cd z < nodes/table.tsv | wc -c", f"{size // 11}\n"),
        ],
        edit=Step("edit", "tr y Y < .heliosfs/original/nodes/attrs/text > nodes/attrs/text"),
        differences="nodes, values changed: 1\n",
        later_edits=[
            Step("edit by id", "cat nodes/by-id/0/attrs/text > nodes/by-id/1/attrs/text"),
            Step("edit table.tsv", "tr z Z < nodes/table.tsv > t.tmp; mv t.tmp nodes/table.tsv"),
        ],
        saved={"nodes/attrs/text": f"{text}\n".replace("yz", "YZ") * 2},
    )


def _hub(size: int) -> Case:
    leaves, removed = range(1, size + 1), max(2, size // 1000)
    weights = "1\n" * size
    return Case(
        _xnet(size + 1, _lines(f"0 {leaf}" for leaf in leaves), f'#e "load" i\n{weights}'),
        reads=[
            Step("list by-id", "ls -f nodes/by-id | wc -l", f"{size + 3}\n"),
            Step(
                "`ls -l` a hundredth",
                "cd edges/by-id; ls -U | awk 'NR % 100 == 0' | xargs ls -ld | grep -c ^d",
                f"{size // 100}\n",
            ),
            Step("read", "cd nodes/by-id/0; cut -f2 out; cat in neighbors", _lines(leaves) * 2),
            Step("table.tsv", "tail -n +2 edges/table.tsv | cut -f3", _lines(leaves)),
        ],
        edit=Step("edit", "sed -i s/1/2/ edges/attrs/load"),
        differences=f"edges, values changed: {size}\n",
        later_edits=[
            Step("reorder", "tac edges/list > t.tmp; mv t.tmp edges/list"),
            Step(
                "`rm -r` a thousandth",
                f'"$HELIOSFS" run . -- sh -c "cd nodes/by-id; seq {removed} | xargs rm -r"',
            ),
            Step("read its degree", "cat nodes/by-id/0/degree", f"{size - removed}\n"),
            Step("remove the hub", "rmdir nodes/by-id/0"),
        ],
        saved={"nodes/count": f"{size - removed}\n", "edges/count": "0\n"},
    )


SHAPES = [
    Shape("attributes", 10_000, "attributes", _attributes),
    Shape("categories", 1_000_000, "categories", _categories),
    Shape("string", 100_000_000, "bytes in a string", _string),
    Shape("hub", 1_000_000, "edges at a node", _hub),
]
