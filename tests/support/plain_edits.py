"""Random edits of a text file or Parquet folder, made through a mount and to a plain graph."""

import copy
import itertools
from random import Random

from support import text
from support.mounts import Mount
from support.plain_graphs import Plain, cell, file_name, shown
from support.program import run, run_heliosfs

AWKWARD = [
    *('say "hi"', "it's", "R&D", "&amp;", "&#65;", "a<b>c", "]]>", "<!-- x -->", "[ # ]", "{,}"),
    *("C:\\dir", "Zoë", "日本 😀", "007", "1e3", "12", "true", "null", "nan", "a\tb", "x\ny"),
]
VALUES = {
    "string": [*AWKWARD, "x\r\ny", "C:\\", " lead", "trail ", "plain"],
    "bool": ["true", "false"],
    "i32": ["0", "1", "-7", "2147483647"],
    "i64": ["0", "1", "-7", "2147483647"],
    "f64": ["0.1", "3", "-2.25", "1e-7", "1.5e+300"],
}
TYPES = {
    ".graphml": ["bool", "i32", "i64", "f64", "string"],
    ".gexf": ["bool", "i32", "i64", "f64", "string"],
    ".gml": ["i64", "f64", "string"],
    ".parquet": ["bool", "i32", "i64", "f64", "string"],
    ".json": ["bool", "i64", "f64", "string"],
}
WIDER = {"bool": "string", "i32": "i64", "i64": "f64", "f64": "string"}
# These mean something to a format or to its readers, and have tests of their own.
SPECIAL = {"id", "key", "networkx_key", "directed", "parent", "pid", "gid", "isGroup"}


class Editor:
    """Each `edit_` method changes both sides, or neither if it has nothing to work on."""

    def __init__(self, random: Random, mount: Mount) -> None:
        self.random = random
        self.mount = mount
        self.graph = shown(mount)
        self.suffix = ".parquet" if mount.source.is_dir() else mount.source.suffix
        self.numbered = all(map(str.isdigit, self.graph.rows["nodes"])) and (
            self.suffix in (".gml", ".json")
        )
        # GEXF has four fixed attributes of the graph, early networkx a list, and Parquet only text.
        fixed = self.suffix in (".gexf", ".parquet") or b'"graph": []' in mount.source.read_bytes()
        self._scopes = ["nodes", "edges"] * 2 + ["graph"] * (not fixed)
        self._numbers = itertools.count(len(self.graph.rows["nodes"]) + 1)
        self._done: list[Plain] = []
        self._undone: list[Plain] = []

    def _logged(self) -> int:
        return sum(not line.endswith("\tundone") for line in self.mount.lines(".heliosfs/log"))

    def _travel(self, command: str, source: list[Plain], target: list[Plain]) -> None:
        count = self.random.randint(1, min(3, len(source)))
        print(command, count)
        run_heliosfs(command, "-n", count, self.mount)
        for _ in range(count):
            target.append(self.graph)
            self.graph = source.pop()

    def step(self) -> None:
        """An edit, or now and then an undo or a redo."""
        chance = self.random.random()
        if self._undone and chance < 0.4:
            self._travel("redo", self._undone, self._done)
        elif self._done and chance > 0.93:
            self._travel("undo", self._done, self._undone)
        else:
            before = copy.deepcopy(self.graph)
            name = self.random.choice([name for name in dir(self) if name.startswith("edit_")])
            scope = self.random.choice(self._scopes)
            print(name, scope)
            getattr(self, name)(scope)
            self._follow_keys()
            if self._logged() > len(self._done):
                self._done.append(before)
                self._undone.clear()

    def _follow_keys(self) -> None:
        """networkx's keys of parallel edges change as needed, and networkx is the judge of that."""
        for name in {"id", "key", "networkx_key"} & self.graph.types["edges"].keys():
            keys = self.mount.lines(f"edges/attrs/{name}")
            for row, key in zip(self.graph.rows["edges"].values(), keys, strict=True):
                row.update({name: key} if name in row else {})

    def undo_all(self) -> None:
        if self._done:
            run_heliosfs("undo", "-n", len(self._done), self.mount)

    def _attribute(self, scope: str) -> str | None:
        types = self.graph.types[scope]
        names = sorted(n for n in types if types[n] in VALUES and n not in SPECIAL)
        return self.random.choice(names) if names else None

    def _new_name(self) -> str:
        awkward = self.suffix != ".gml" and self.random.random() < 0.5
        return f"new{next(self._numbers)}" + (self.random.choice(AWKWARD) if awkward else "")

    def _new_id(self) -> str:
        while self.numbered and (id := str(next(self._numbers))) in self.graph.rows["nodes"]:
            pass
        return id if self.numbered else self._new_name()

    def _some(self, scope: str, most: int = 1) -> list[str]:
        ids = list(self.graph.rows[scope])
        return self.random.sample(ids, min(len(ids), self.random.randint(1, most)))

    def _set(self, scope: str, id: str, name: str) -> str | None:
        value = self.random.choice(VALUES[self.graph.types[scope][name]])
        self.graph.rows[scope][id][name] = value
        if self.random.random() < 0.2:
            del self.graph.rows[scope][id][name]
        return self.graph.rows[scope][id].get(name)

    def _write_column(self, scope: str, name: str) -> None:
        values = [row.get(name) for row in self.graph.rows[scope].values()]
        if scope == "graph":
            content = text.MISSING if values[0] is None else f"{values[0]}\n"
        else:
            content = text.lines(text.MISSING if v is None else text.escape(v) for v in values)
        self.mount.write(f"{scope}/attrs/{file_name(name)}", content)

    def _write_schema(self, scope: str) -> None:
        types = sorted(self.graph.types[scope].items())
        self.mount.write(f"{scope}/schema", text.rows((file_name(n), type) for n, type in types))

    def _write_table(self, scope: str, names: list[str]) -> None:
        keys = ["id", "source", "target"] if scope == "edges" else ["id"]
        table = [[*keys, *map(file_name, names)]]
        for id, row in self.graph.rows[scope].items():
            ends = self.graph.ends[id] if scope == "edges" else ()
            table.append([cell(value) for value in (id, *ends, *map(row.get, names))])
        self.mount.write(f"{scope}/table.tsv", text.rows(table))

    def edit_column(self, scope: str) -> None:
        if (name := self._attribute(scope)) and (ids := self._some(scope, 4)):
            for id in ids:
                self._set(scope, id, name)
            if scope == "graph" or self.random.random() < 0.5:
                self._write_column(scope, name)
            else:
                self._write_table(scope, [name])

    def edit_value(self, scope: str) -> None:
        if scope != "graph" and (name := self._attribute(scope)):
            for id in self._some(scope):
                value = self._set(scope, id, name)
                view = self.random.choice(["", "where/$degree >= 0/"])
                path = f"{view}{scope}/by-id/{file_name(id)}/attrs/{file_name(name)}"
                self.mount.write(path, text.MISSING if value is None else f"{value}\n")

    def edit_update(self, scope: str) -> None:
        if scope != "graph" and (name := self._attribute(scope)) and self.graph.rows[scope]:
            rows = [(cell(id), cell(self._set(scope, id, name))) for id in self._some(scope, 3)]
            self.mount.write(f"{scope}/update", text.rows([("id", file_name(name)), *rows]))

    def edit_add_attribute(self, scope: str) -> None:
        name, type = self._new_name(), self.random.choice(TYPES[self.suffix])
        self.graph.types[scope][name] = type
        self.mount.append(f"{scope}/schema", f"{file_name(name)}\t{type}\n")

    def edit_infer_attribute(self, scope: str) -> None:
        if self.graph.rows[scope]:
            name = self._new_name()
            self.graph.types[scope][name] = "f64"
            for row in self.graph.rows[scope].values():
                row[name] = f"{self.random.randint(1, 99)}.25"
            self._write_column(scope, name)

    def edit_rename_attribute(self, scope: str) -> None:
        if old := self._attribute(scope):
            new = self._new_name()
            for values in self.graph.types[scope], *self.graph.rows[scope].values():
                values.update({new: values.pop(old)} if old in values else {})
            folder = self.mount / f"{scope}/attrs"
            (folder / file_name(old)).rename(folder / file_name(new))

    def edit_copy_attribute(self, scope: str) -> None:
        old = self._attribute(scope)
        if old and any(old in row for row in self.graph.rows[scope].values()):
            new = self._new_name()
            for values in self.graph.types[scope], *self.graph.rows[scope].values():
                values.update({new: values[old]} if old in values else {})
            folder = self.mount / f"{scope}/attrs"
            run("cp", folder / file_name(old), folder / file_name(new))

    def edit_drop_attribute(self, scope: str) -> None:
        if (name := self._attribute(scope)) and len(self.graph.types[scope]) > 1:
            for values in self.graph.types[scope], *self.graph.rows[scope].values():
                values.pop(name, None)
            (self.mount / f"{scope}/attrs/{file_name(name)}").unlink()

    def edit_retype_attribute(self, scope: str) -> None:
        if (name := self._attribute(scope)) and self.graph.types[scope][name] in WIDER:
            self.graph.types[scope][name] = WIDER[self.graph.types[scope][name]]
            self._write_schema(scope)

    def edit_direction(self, _: str) -> None:
        self.graph.directed = not self.graph.directed
        self.mount.write("graph/directed", f"{self.graph.directed}\n".lower())

    def edit_add_node(self, _: str) -> None:
        id, way = self._new_id(), self.random.randrange(3)
        self.graph.rows["nodes"][id] = {}
        if way == 0:
            self.mount.append("nodes/ids", f"{text.escape(id)}\n")
        elif way == 1:
            (self.mount / f"nodes/by-id/{file_name(id)}").mkdir()
        elif name := self._attribute("nodes"):
            self._set("nodes", id, name)
            self._write_table("nodes", [name])
        else:
            self._write_table("nodes", [])

    def edit_add_edges(self, _: str) -> None:
        pairs = [(self._some("nodes")[0], id) for id in self._some("nodes", 3)]
        self.mount.append("edges/list", text.rows(map(cell, pair) for pair in pairs))
        for id, pair in zip(self.mount.lines("edges/ids")[-len(pairs) :], pairs, strict=True):
            assert id not in self.graph.ends
            self.graph.ends[id], self.graph.rows["edges"][id] = pair, {}

    def edit_remove(self, scope: str) -> None:
        if scope == "graph" or len(self.graph.rows[scope]) < (4 if scope == "nodes" else 1):
            return
        way = self.random.randrange(3)
        ids = self._some(scope, 2 if way else 1)
        for id in ids:
            self.graph.remove(scope, id)
        if way == 0:
            (self.mount / f"{scope}/by-id/{file_name(ids[0])}").rmdir()
        elif way == 1:
            self.mount.write(f"{scope}/remove", text.lines(map(text.escape, ids)))
        else:
            self._write_table(scope, [])

    def edit_rename_node(self, _: str) -> None:
        if not self.numbered:
            self.graph.rename_nodes({self._some("nodes")[0]: self._new_id()})
            self.mount.write("nodes/ids", text.lines(map(text.escape, self.graph.rows["nodes"])))

    def edit_merge_nodes(self, _: str) -> None:
        nodes = self.graph.rows["nodes"]
        if len(nodes) > 3:
            kept, gone = self.random.sample(list(nodes), 2)
            nodes[kept] = nodes.pop(gone) | nodes[kept]
            self.graph.redirect({gone: kept})
            self.mount.write("nodes/merge", text.rows([map(text.escape, (kept, gone))]))

    def edit_rewire(self, _: str) -> None:
        for id in self._some("edges"):
            self.graph.ends[id] = self.graph.ends[id][0], (target := self._some("nodes")[0])
            if self.random.random() < 0.5:
                self.mount.write(f"edges/by-id/{file_name(id)}/target", f"{cell(target)}\n")
            else:
                self._write_table("edges", [])
