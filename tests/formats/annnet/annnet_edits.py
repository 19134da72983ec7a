"""Edits made twice: through a mount, and to what annnet is expected to read afterwards."""

import random
from typing import Any

import numpy as np
from annnet_stores import State

from support.mounts import Mount


def spell(nodes: list[str]) -> str:
    return ";".join(node.replace(";", "\\;") for node in nodes) or "\\N"


class Editor:
    def __init__(self, mount: Mount, state: State, layout: str, seed: int = 0) -> None:
        self.mount, self.state, self.layout = mount, state, layout
        self.chance = random.Random(seed)
        self.explicit = {"reaction"}
        self.made = 0

    def nodes(self) -> list[str]:
        return [name for name, is_node in self.state["entities"].items() if is_node]

    def some_edge(self, hyper: bool | None = None) -> str:
        edges: State = self.state["edges"]
        return self.chance.choice([name for name in edges if hyper in (None, edges[name]["hyper"])])

    def fresh(self, prefix: str) -> str:
        self.made += 1
        return f"{prefix}{self.made}"

    def set_column(self, name: str, values: dict[str, float]) -> None:
        narrow = {entity: float(np.float32(value)) for entity, value in values.items()}
        self.state["columns"][name] = {entity: value for entity, value in narrow.items() if value}

    def derive_column(self, name: str) -> None:
        if name in self.explicit:
            return
        edge = self.state["edges"][name]
        (sources, targets), weight = edge["ends"], edge["weight"]
        directed = self.state["directed"] if edge["directed"] is None else edge["directed"]
        column = dict.fromkeys(sources, weight)
        for target in targets:
            value = -weight if directed else weight
            if self.layout == "C":
                column[target] = column.get(target, 0) + value
            elif self.layout == "B" or target not in column:
                column[target] = value
        self.set_column(name, column)

    def mark_explicit(self, name: str, explicit: bool) -> None:
        self.explicit = self.explicit | {name} if explicit else self.explicit - {name}
        if "explicit" in self.state:
            self.state["explicit"] = sorted(self.explicit)

    def join(self, name: str, kind: str, member: str) -> None:
        members = self.state["slices"].setdefault(name, {"nodes": [], "edges": []})
        members[kind] = sorted({*members[kind], member})

    def put_value(self, table: str, key: str, name: str, value: Any) -> None:
        self.state[table].setdefault(key, {})[name] = value

    def set_node_value(self) -> None:
        node, label = self.chance.choice(self.nodes()), self.fresh("läbel ")
        self.mount.write(f"nodes/by-id/{node}/attrs/label", label + "\n")
        self.put_value("node_values", node, "label", label)

    def set_edge_value(self) -> None:
        edge, year = self.some_edge(), self.chance.randrange(10**12)
        self.mount.write(f"edges/by-id/{edge}/attrs/year", f"{year}\n")
        self.put_value("edge_values", edge, "year", year)

    def add_attribute(self) -> None:
        name, ids = self.fresh("column"), self.mount.lines("edges/ids")
        self.mount.write(f"edges/attrs/{name}", "".join(f"{n}.5\n" for n in range(len(ids))))
        for number, edge in enumerate(ids):
            self.put_value("edge_values", edge, name, number + 0.5)

    def set_graph_value(self) -> None:
        name = self.fresh("note")
        self.mount.write(f"graph/attrs/{name}", 'say "ü"\n')
        self.state["graph_values"][name] = 'say "ü"'

    def set_weight(self) -> None:
        edge, weight = self.some_edge(), self.chance.uniform(1, 9)
        self.mount.write(f"edges/by-id/{edge}/attrs/weight", f"{weight!r}\n")
        self.state["edges"][edge]["weight"] = weight
        self.derive_column(edge)

    def flip_edge(self) -> None:
        edge = self.some_edge(hyper=False)
        directed = self.state["edges"][edge]["directed"] = not self.state["edges"][edge]["directed"]
        self.mount.write(f"edges/by-id/{edge}/attrs/directed", f"{directed}\n")
        self.derive_column(edge)

    def flip_graph(self) -> None:
        self.state["directed"] = not self.state["directed"]
        self.mount.write("graph/directed", f"{self.state['directed']}\n".lower())
        for name, edge in self.state["edges"].items():
            if edge["directed"] is None:
                self.derive_column(name)

    def set_coefficients(self) -> None:
        edge = self.some_edge()
        line = self.mount.lines("edges/list")[self.mount.lines("edges/ids").index(edge)]
        shown = line.replace("\\;", "\0").replace("\t\\N", "").replace("\t", ";").split(";")
        members = [member.replace("\0", ";") for member in shown]
        if len(set(members)) < len(members):
            return
        values = [self.chance.randrange(100, 200) / 8 for _ in members]
        self.mount.write(f"edges/by-id/{edge}/attrs/_coefficients", f"{values}\n")
        self.mark_explicit(edge, True)
        self.set_column(edge, dict(zip(members, values, strict=True)))

    def add_node(self) -> None:
        node = self.fresh(self.chance.choice(["node", "9"]))
        self.mount.append("nodes/ids", node + "\n")
        self.state["entities"][node] = True
        self.join("default", "nodes", node)

    def some_ends(self) -> list[list[str]]:
        sources, targets = self.chance.choice([(1, 1), (1, 1), (3, 0), (2, 1), (1, 2)])
        nodes = self.chance.sample(self.nodes(), sources + targets)
        return [nodes[:sources], nodes[sources:]]

    def set_ends(self, name: str, ends: list[list[str]]) -> None:
        edge = self.state["edges"][name]
        edge["ends"] = [sorted(side) for side in ends]
        edge["hyper"] = [len(side) for side in ends] != [1, 1]
        if edge["hyper"]:
            edge["directed"] = bool(ends[1])
        self.derive_column(name)

    def add_edge(self) -> None:
        name, ends = self.fresh("edge"), self.some_ends()
        self.rewrite_table("id\tsource\ttarget", name, f"{spell(ends[0])}\t{spell(ends[1])}")
        self.state["edges"][name] = {"weight": 1.0, "directed": None}
        self.set_ends(name, ends)
        self.join("default", "edges", name)

    def rewrite_table(self, header: str, name: str, cells: str) -> None:
        rows = dict(zip(self.mount.lines("edges/ids"), self.mount.lines("edges/list"), strict=True))
        lines = [header, *(f"{key}\t{ends}" for key, ends in (rows | {name: cells}).items())]
        self.mount.write("edges/table.tsv", "\n".join(lines) + "\n")

    def rewire(self) -> None:
        name, ends = self.some_edge(), self.some_ends()
        if name in self.explicit:
            self.mount.write(f"edges/by-id/{name}/attrs/_coefficients", "\\N\n")
            self.mark_explicit(name, False)
        self.rewrite_table("id\tsource\ttarget", name, f"{spell(ends[0])}\t{spell(ends[1])}")
        self.set_ends(name, ends)

    def forget(self, name: str) -> None:
        """Of a node or an edge, with the edges that end at it."""
        state = self.state
        for table in ("entities", "edges", "columns", "node_values", "edge_values"):
            state[table].pop(name, None)
        self.mark_explicit(name, False)
        for slice_name, members in state["slices"].items():
            state["slice_values"].pop(f"{slice_name}/{name}", None)
            for kind in members:
                members[kind] = [member for member in members[kind] if member != name]
        for other, edge in list(state["edges"].items()):
            if any(name in side for side in edge["ends"]):
                self.forget(other)

    def remove_edge(self, edge: str | None = None) -> None:
        edge = edge or self.some_edge()
        (self.mount / f"edges/by-id/{edge}").rmdir()
        self.forget(edge)

    def remove_node(self) -> None:
        node = self.chance.choice(self.nodes())
        (self.mount / f"nodes/by-id/{node}").rmdir()
        self.forget(node)

    def rename_node(self) -> None:
        ids = self.mount.lines("nodes/ids")
        old, new = self.chance.choice(ids), self.fresh("renamed")
        self.mount.write("nodes/ids", "".join(f"{new if each == old else each}\n" for each in ids))
        state = self.state
        for table in (state["entities"], state["node_values"], *state["columns"].values()):
            if old in table:
                table[new] = table.pop(old)
        sides = [side for edge in state["edges"].values() for side in edge["ends"]]
        for names in (*sides, *(members["nodes"] for members in state["slices"].values())):
            names[:] = sorted(new if name == old else name for name in names)

    def join_slice(self) -> None:
        edge, name = self.some_edge(), self.fresh("slice")
        file = f"edges/by-id/{edge}/attrs/_slices"
        self.mount.write(file, f"{self.mount.read(file).strip()};{name}:0.1\n".lstrip(";"))
        self.join(name, "edges", edge)
        self.put_value("slice_values", f"{name}/{edge}", "weight", 0.1)


EDITS = (
    Editor.set_node_value,
    Editor.set_edge_value,
    Editor.add_attribute,
    Editor.set_graph_value,
    Editor.set_weight,
    Editor.flip_edge,
    Editor.flip_graph,
    Editor.set_coefficients,
    Editor.add_node,
    Editor.add_edge,
    Editor.add_edge,
    Editor.rewire,
    Editor.remove_edge,
    Editor.remove_node,
    Editor.rename_node,
    Editor.join_slice,
)
