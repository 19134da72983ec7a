"""Random edits through random chains of views, each also made to a plain model of the graph."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path
from random import Random

from support.mounts import Mount, Mounts
from support.program import run_heliosfs

FORMATS = ["bxnet", "zxnet", "xnet", "nexus", "annnet"]
LABELS = ["a", "a", "b", "b", "c", "", "a#0", "a#1", "#2", "x y", "s;t", "é"]

Row = dict[str, str]
Table = dict[str, Row]


def table_text(columns: list[str], rows: list[Row]) -> str:
    lines = [columns, *([row[column] for column in columns] for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines)


def read_table(mount: Mount, path: str) -> Table:
    header, *lines = (line.split("\t") for line in mount.lines(f"{path}/table.tsv"))
    table = {cells[0]: dict(zip(header, cells, strict=True)) for cells in lines}
    assert len(table) == len(lines), "an id is shown twice"
    return table


def mount_new(mount: Mounts, path: Path, format: str, nodes: list[Row], edges: list[Row]) -> Mount:
    """Nodes have a string `label` and a number `x`, and edges a number `w`."""
    run_heliosfs("create", "--directed", "--format", format, path)
    mounted = mount(path)
    # XNET has attributes only where there are elements.
    mounted.write("nodes/table.tsv", table_text(["id"], nodes))
    mounted.write("edges/table.tsv", table_text(["id", "source", "target"], edges))
    integer = "i32" if format == "xnet" else "i64"
    mounted.append("nodes/schema", f"label\tstring\nx\t{integer}\n")
    mounted.append("edges/schema", f"w\t{integer}\n")
    mounted.write("nodes/table.tsv", table_text(["id", "label", "x"], nodes))
    mounted.write("edges/attrs/w", "".join(edge["w"] + "\n" for edge in edges))
    return mounted


def members(end: str) -> list[str]:
    return [] if end == "\\N" else end.split(";")


def ends(edge: Row) -> set[str]:
    return {*members(edge["source"]), *members(edge["target"])}


@dataclass
class View:
    path: str
    names: dict[str, str]  # of the nodes that it shows, by id
    edges: list[str]
    keyed: bool = False

    def name_end(self, end: str) -> str:
        return ";".join(self.names[node].replace(";", "\\;") for node in members(end)) or "\\N"


class ViewEditor:
    """Each `edit_` method changes both sides. A new element is in the model as "new" at first."""

    def __init__(self, random: Random, mount: Mounts, path: Path, format: str) -> None:
        self.random = random
        self.no_label = "" if format == "xnet" else "\\N"
        self.hyperedges = format == "annnet"
        self._numbers = itertools.count(100, 30)  # beyond the ids that are given out meanwhile
        ids = [str(node) for node in range(12)]
        if format == "annnet":
            ids[5:8] = ["five", "a#b", "50%"]
        nodes = [{"id": id, "label": random.choice(LABELS), "x": self._digit()} for id in ids]
        edges = [{"id": "", **self._new_edge(ids)} for _ in range(24)]
        self.mount = mount_new(mount, path, format, nodes, edges)
        self.tables = self._read()

    def _digit(self) -> str:
        return str(self.random.randrange(10))

    def _new_edge(self, nodes: list[str]) -> Row:
        source, target = self.random.choices(nodes, k=2)
        if self.hyperedges and len(nodes) > 3 and self.random.random() < 0.3:
            first, second, target = self.random.sample(nodes, 3)
            source, target = f"{first};{second}", self.random.choice([target, "\\N"])
        return {"source": source, "target": target, "w": self._digit()}

    def _read(self) -> dict[str, Table]:
        return {scope: read_table(self.mount, scope) for scope in ("nodes", "edges")}

    def _key_names(self, shown: list[str]) -> dict[str, str]:
        labels = {id: self.tables["nodes"][id]["label"].replace("\\N", "") for id in shown}
        full = {
            id: f"{label}#{id.replace('%', '%25').replace('#', '%23')}"
            for id, label in labels.items()
        }
        taken = ["", *labels.values(), *full.values()]
        return {id: label if taken.count(label) == 1 else full[id] for id, label in labels.items()}

    def _next_view(self, view: View) -> View:
        nodes, edges = self.tables["nodes"], self.tables["edges"]
        kind = self.random.choice(["key", "key", "where", "where-edge", "around"])
        least = self.random.randrange(5)
        if kind == "key":
            return View(f"{view.path}key/label/", self._key_names([*view.names]), view.edges, True)
        among = view.edges
        if kind == "where-edge":
            step = f"where-edge/w >= {least}/"
            among = [id for id in among if int(edges[id]["w"]) >= least]
            chosen = {node for id in among for node in ends(edges[id])}
        elif kind == "where" or not view.names:
            step = f"where/x >= {least}/"
            chosen = {id for id in view.names if int(nodes[id]["x"]) >= least}
        else:
            centre, hops = self.random.choice([*view.names]), self.random.randint(1, 2)
            step = f"around/{hops}/{self._spelled(view.names[centre])}/"
            chosen = {centre}
            for _ in range(hops):
                chosen = chosen.union(*(e for id in among if (e := ends(edges[id])) & chosen))
        names = {id: name for id, name in view.names.items() if id in chosen}
        among = [id for id in among if ends(edges[id]) <= chosen]
        return View(view.path + step, names, among, view.keyed)

    @staticmethod
    def _spelled(name: str) -> str:
        return re.sub("%(?=[0-9A-Fa-f]{2})", "%25", name)

    def _shown(self, view: View, scope: str) -> Table:
        """The rows of its table, by the graph's own ids."""
        table = self.tables[scope]
        if scope == "nodes":
            return {id: table[id] | {"id": name} for id, name in view.names.items()}
        return {
            id: table[id] | {end: view.name_end(table[id][end]) for end in ("source", "target")}
            for id in view.edges
        }

    def step(self) -> None:
        view = View("", {id: id for id in self.tables["nodes"]}, [*self.tables["edges"]])
        for _ in range(self.random.randint(1, 3)):
            view = self._next_view(view)
        for scope in self.tables:
            shown = read_table(self.mount, view.path + scope)
            assert [*shown.values()] == [*self._shown(view, scope).values()], view.path
        if len(view.names) < 3 or not view.edges:
            return
        name = self.random.choice([name for name in dir(self) if name.startswith("edit_")])
        scope = self.random.choice(["nodes", "edges"])
        print(view.path, name, scope)
        before = {scope: set(table) for scope, table in self.tables.items()}
        getattr(self, name)(view, scope)
        self._check(before)

    def _check(self, before: dict[str, set[str]]) -> None:
        """Every cell of every old element, hidden or not, and what was given for a new one."""
        found = self._read()
        for scope, table in self.tables.items():
            if given := table.pop("new", None):
                (id,) = set(found[scope]) - before[scope]
                table[id] = found[scope][id] | given
        assert found == self.tables
        self.tables = found

    def _remove(self, scope: str, id: str) -> None:
        del self.tables[scope][id]
        edges = self.tables["edges"]
        for edge in [edge for edge in edges if scope == "nodes" and id in ends(edges[edge])]:
            del edges[edge]

    def _pick(self, view: View, scope: str) -> tuple[str, str]:
        """The id of an element that it shows, and what it calls that."""
        id, row = self.random.choice([*self._shown(view, scope).items()])
        return id, row["id"]

    def _write_table(self, view: View, scope: str, rows: list[Row]) -> None:
        columns = ["id", "label", "x"] if scope == "nodes" else ["id", "source", "target", "w"]
        self.random.shuffle(rows)
        self.mount.write(f"{view.path}{scope}/table.tsv", table_text(columns, rows))

    def edit_column(self, view: View, scope: str) -> None:
        name = "x" if scope == "nodes" else "w"
        values = {id: self._digit() for id in self._shown(view, scope)}
        self.mount.write(f"{view.path}{scope}/attrs/{name}", "\n".join(values.values()) + "\n")
        for id, value in values.items():
            self.tables[scope][id][name] = value

    def edit_label(self, view: View, scope: str) -> None:
        id, name = self._pick(view, "nodes")
        self.tables["nodes"][id]["label"] = label = self.random.choice(LABELS)
        self.mount.write(f"{view.path}nodes/by-id/{self._spelled(name)}/attrs/label", label + "\n")

    def edit_rename(self, view: View, scope: str) -> None:
        old, _ = self._pick(view, "nodes")
        new = str(next(self._numbers))
        names = view.names | {old: new}
        self.mount.write(f"{view.path}nodes/ids", "\n".join(names.values()) + "\n")
        nodes = self.tables["nodes"]
        if view.keyed:
            nodes[old]["label"] = new
            return
        nodes[new] = nodes.pop(old) | {"id": new}
        for edge, end in itertools.product(self.tables["edges"].values(), ("source", "target")):
            edge[end] = ";".join(new if node == old else node for node in edge[end].split(";"))

    def edit_table_remove(self, view: View, scope: str) -> None:
        gone, _ = self._pick(view, scope)
        self._write_table(
            view, scope, [r for i, r in self._shown(view, scope).items() if i != gone]
        )
        self._remove(scope, gone)

    def edit_rmdir(self, view: View, scope: str) -> None:
        id, name = self._pick(view, scope)
        (self.mount / f"{view.path}{scope}/by-id/{self._spelled(name)}").rmdir()
        self._remove(scope, id)

    def edit_remove_file(self, view: View, scope: str) -> None:
        id, name = self._pick(view, scope)
        self.mount.write(f"{view.path}{scope}/remove", name + "\n")
        self._remove(scope, id)

    def edit_update(self, view: View, scope: str) -> None:
        id, name = self._pick(view, scope)
        column = "x" if scope == "nodes" else "w"
        self.tables[scope][id][column] = value = self._digit()
        self.mount.write(f"{view.path}{scope}/update", f"id\t{column}\n{name}\t{value}\n")

    def edit_merge(self, view: View, scope: str) -> None:
        first, second = self.random.sample([*view.names], 2)
        edges = self.tables["edges"].values()
        if any(";" in edge["source"] and second in ends(edge) for edge in edges):
            return
        self.mount.write(f"{view.path}nodes/merge", f"{view.names[first]}\t{view.names[second]}\n")
        for edge, end in itertools.product(edges, ("source", "target")):
            edge[end] = first if edge[end] == second else edge[end]
        gone = self.tables["nodes"].pop(second)
        if self.tables["nodes"][first]["label"] == self.no_label:
            self.tables["nodes"][first]["label"] = gone["label"]

    def edit_table_add_node(self, view: View, scope: str) -> None:
        node = {"label": self.random.choice(LABELS), "x": self._digit()}
        self._write_table(view, "nodes", [*self._shown(view, "nodes").values(), node | {"id": ""}])
        self.tables["nodes"]["new"] = node

    def edit_add_node_by_name(self, view: View, scope: str) -> None:
        name = str(next(self._numbers))
        if self.random.random() < 0.5:
            (self.mount / f"{view.path}nodes/by-id/{name}").mkdir()
        else:
            self.mount.append(f"{view.path}nodes/ids", name + "\n")
        (id,) = set(self.mount.lines("nodes/ids")) - set(self.tables["nodes"])
        self.mount.write(f"nodes/by-id/{id}/attrs/x", "7\n")
        self.tables["nodes"]["new"] = {"label" if view.keyed else "id": name}

    def edit_add_edge(self, view: View, scope: str) -> None:
        edge = self._new_edge([*view.names])
        named = edge | {end: view.name_end(edge[end]) for end in ("source", "target")}
        if self.random.random() < 0.5:
            rows = [*self._shown(view, "edges").values(), named | {"id": ""}]
            self._write_table(view, "edges", rows)
        else:
            self.mount.append(f"{view.path}edges/list", f"{named['source']}\t{named['target']}\n")
            (id,) = set(self.mount.lines("edges/ids")) - set(self.tables["edges"])
            self.mount.write(f"edges/by-id/{id}/attrs/w", edge["w"] + "\n")
        self.tables["edges"]["new"] = edge

    def edit_rewire(self, view: View, scope: str) -> None:
        id, _ = self._pick(view, "edges")
        edge = self.tables["edges"][id]
        if ";" not in edge["source"]:
            edge["target"] = self.random.choice([*view.names])
            target = view.name_end(edge["target"])
            self.mount.write(f"{view.path}edges/by-id/{id}/target", target + "\n")
