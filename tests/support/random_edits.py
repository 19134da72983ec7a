"""Random edits, each made both through a mount and to a plain Graph."""

import copy
import itertools
from random import Random

from support import text
from support.graphs import Attribute, Graph
from support.mounts import Mount
from support.program import run_heliosfs
from support.random_graphs import random_value, randomize, storable_types
from support.reference import add_edge, add_node, default_value


class Editor:
    """Each `edit_` method changes both sides, or neither if it has nothing to work on."""

    def __init__(self, random: Random, mount: Mount, graph: Graph) -> None:
        self.random = random
        self.mount = mount
        self.graph = graph
        self.suffix = mount.source.suffix[1:]
        self._names = (f"new{number}" for number in itertools.count())
        self._done: list[Graph] = []
        self._undone: list[Graph] = []

    def _logged(self) -> int:
        return sum(not line.endswith("\tundone") for line in self.mount.lines(".heliosfs/log"))

    def _travel(self, command: str, source: list[Graph], target: list[Graph]) -> None:
        count = self.random.randint(1, len(source))
        print(command, count)
        run_heliosfs(command, "-n", count, self.mount)
        for _ in range(count):
            target.append(copy.deepcopy(self.graph))
            vars(self.graph).update(vars(source.pop()))

    def step_or_travel(self) -> None:
        """An edit, or now and then an undo or a redo of any number of edits."""
        chance = self.random.random()
        if self._undone and chance < 0.4:
            self._travel("redo", self._undone, self._done)
        elif self._done and chance > 0.75:
            self._travel("undo", self._done, self._undone)
        else:
            before = copy.deepcopy(self.graph)
            self.step()
            # An edit that happens to change nothing is no step of the history.
            if self._logged() > len(self._done):
                self._done.append(before)
                self._undone.clear()
            else:
                assert text.tree_text(before) == text.tree_text(self.graph)
        assert self._logged() == len(self._done)

    def step(self) -> None:
        name = self.random.choice([name for name in dir(self) if name.startswith("edit_")])
        scope = self.random.choice(["nodes", "edges"])
        print(name, scope)
        getattr(self, name)(scope)

    def _write(self, path: str, content: str) -> None:
        if self.random.random() < 0.5:
            self.mount.write(path, content)
        else:
            self.mount.write(".saved", content)
            (self.mount / ".saved").rename(self.mount / path)

    def _write_table(self, scope: str, names: list[str]) -> None:
        """With the key columns and `names`, rows and columns in any order."""
        header, *body = text.table_rows(self.graph, scope)
        wanted = ["id", "source", "target", *names]
        columns = [column for column, name in enumerate(header) if name in wanted]
        self.random.shuffle(columns)
        self.random.shuffle(body)
        table = ([row[column] for column in columns] for row in [header, *body])
        self._write(f"{scope}/table.tsv", text.rows(table))

    def _write_schema(self, scope: str) -> None:
        self._write(f"{scope}/schema", text.schema_text(self.graph, scope))

    def _attribute(self, scope: str) -> tuple[str, Attribute]:
        return self.random.choice(sorted(self.graph.attrs[scope].items()))

    def _ends(self) -> tuple[int, int]:
        return self.random.choice(self.graph.nodes), self.random.choice(self.graph.nodes)

    def edit_column(self, scope: str) -> None:
        name, attribute = self._attribute(scope)
        if ids := self.graph.ids(scope):
            randomize(self.random, attribute, self.random.choices(ids, k=3), self.suffix)
            self._write(f"{scope}/attrs/{name}", text.column_text(self.graph, scope, name))

    def edit_value(self, scope: str) -> None:
        scope = self.random.choice([scope, scope, "graph"])
        name, attribute = self._attribute(scope)
        value = random_value(self.random, attribute, self.suffix)
        content = text.single_text(attribute, value)
        # As raw text, these two would mean a missing value and a line that ends in CRLF.
        if self.graph.ids(scope) and value != text.MISSING and not content.endswith("\r\n"):
            id = self.random.choice(self.graph.ids(scope))
            attribute.values[id] = value
            folder = scope if scope == "graph" else f"{scope}/by-id/{id}"
            self._write(f"{folder}/attrs/{name}", content or text.MISSING)

    def edit_cells(self, scope: str) -> None:
        name, attribute = self._attribute(scope)
        missing = [id for id, value in attribute.values.items() if value is None]
        randomize(self.random, attribute, self.graph.ids(scope)[::2], self.suffix)
        self._write_table(scope, [name, self._attribute(scope)[0]])
        # Spreadsheets write an empty cell for a missing value, so it leaves one missing.
        attribute.values.update({id: None for id in missing if attribute.values[id] == ""})

    def edit_declare_attribute(self, scope: str) -> None:
        kind, dimension = self.random.choice(storable_types(self.suffix))
        name, attribute = next(self._names), Attribute(kind, {}, dimension)
        value = default_value(name, attribute, self.suffix)
        attribute.values = dict.fromkeys(self.graph.ids(scope), value)
        self.graph.attrs[scope][name] = attribute
        self.mount.append(f"{scope}/schema", f"{name}\t{text.type_text(attribute)}\n")

    def edit_infer_attribute(self, scope: str) -> None:
        if ids := self.graph.ids(scope):
            name = next(self._names)
            self.graph.add(scope, name, "i32", (self.random.randint(-99, 99) for _ in ids))
            if self.random.random() < 0.5:
                self._write_table(scope, [name])
            else:
                self._write(f"{scope}/attrs/{name}", text.column_text(self.graph, scope, name))

    def edit_rename_attribute(self, scope: str) -> None:
        old, new = self._attribute(scope)[0], next(self._names)
        self.graph.attrs[scope][new] = self.graph.attrs[scope].pop(old)
        (self.mount / f"{scope}/attrs/{old}").rename(self.mount / f"{scope}/attrs/{new}")

    def edit_copy_attribute(self, scope: str) -> None:
        if self.graph.ids(scope):
            (old, attribute), new = self._attribute(scope), next(self._names)
            self.graph.attrs[scope][new] = copy.deepcopy(attribute)
            self.mount.sh(f"cp {old} {new}", cwd=f"{scope}/attrs")

    def edit_drop_attribute(self, scope: str) -> None:
        if len(self.graph.attrs[scope]) > 1:
            name = self._attribute(scope)[0]
            del self.graph.attrs[scope][name]
            if self.random.random() < 0.5:
                self._write_schema(scope)
            else:
                (self.mount / f"{scope}/attrs/{name}").unlink()

    def edit_widen_attribute(self, scope: str) -> None:
        for attribute in self.graph.attrs[scope].values():
            attribute.kind = {"i32": "i64", "u32": "u64"}.get(attribute.kind, attribute.kind)
        self._write_schema(scope)

    def edit_rename_label(self, scope: str) -> None:
        for name, attribute in self.graph.attrs[scope].items():
            if attribute.labels:
                code = self.random.choice(sorted(attribute.labels))
                change = {attribute.labels[code]: next(self._names)}
                attribute.labels[code] = change[attribute.labels[code]]
                attribute.values = attribute.map(lambda label, to=change: to.get(label, label))
                self._write(f"{scope}/categories/{name}", text.categories_text(attribute))
                return

    def edit_direction(self, _: str) -> None:
        self.graph.directed = not self.graph.directed
        self._write("graph/directed", f"{self.graph.directed}\n".lower())

    def edit_add_node(self, _: str) -> None:
        id = self.random.choice(
            sorted(set(range(max(self.graph.nodes) + 20)) - {*self.graph.nodes})
        )
        add_node(self.graph, id, self.suffix)
        way = self.random.randrange(3)
        if way == 0:
            self.mount.append("nodes/ids", f"{id}\n")
        elif way == 1:
            (self.mount / f"nodes/by-id/{id}").mkdir()
        else:
            self._write_table("nodes", [])

    def edit_add_edge(self, _: str) -> None:
        id, ends = max(self.graph.edges, default=-1) + 1, self._ends()
        add_edge(self.graph, id, ends, self.suffix)
        if self.random.random() < 0.5:
            self.mount.append("edges/list", text.rows([ends]))
        else:
            self._write_table("edges", [])

    def edit_remove_element(self, scope: str) -> None:
        if len(self.graph.ids(scope)) < 2:
            return
        id = self.random.choice(self.graph.ids(scope))
        pairs = [sorted(ends) for ends in self.graph.edges.values()]
        parallel = scope == "edges" and pairs.count(sorted(self.graph.edges[id])) > 1
        (self.graph.remove_node if scope == "nodes" else self.graph.remove_edge)(id)
        way = self.random.randrange(2 if parallel else 3)
        if way == 0:
            (self.mount / f"{scope}/by-id/{id}").rmdir()
        elif way == 1:
            self._write_table(scope, [self._attribute(scope)[0]])
        elif scope == "nodes":
            self._write("nodes/ids", text.lines(self.graph.nodes))
        else:
            self._write("edges/list", text.edge_list_text(self.graph))

    def edit_rewire(self, _: str) -> None:
        if not self.graph.edges:
            return
        id = self.random.choice(self.graph.ids("edges"))
        target = self.random.choice(self.graph.nodes)
        self.graph.edges[id] = (self.graph.edges[id][0], target)
        way = self.random.randrange(3)
        if way == 0:
            self._write(f"edges/by-id/{id}/target", f"{target}\n")
        elif way == 1:
            self._write_table("edges", [])
        else:
            self._write("edges/list", text.edge_list_text(self.graph))
