"""Seeded graphs and queries over them, each with the SQL that means the same."""

import random
from collections.abc import Callable
from typing import Any

from support.graphs import Graph

Query = tuple[str, str]  # its text, and a condition on `n`, a row of nodes, or `e`, one of edges

WORDS = ["", "ant", "Ant", "anteater", "bee", "bee 2", "b.e", 'say "hi"', "a/b", "50%41", "zoë"]
TEAMS = ["red", "green", "blue", "dark red"]
REALS = [-2.5, -1.0, 0.0, 0.25, 0.5, 1.0, 3.0]
PATTERNS = ["^a", "e$", "^(ant|bee)$", "[0-9]+", "b\\.e", "e{2}", "^[[:upper:]]", "d.*r", "a/"]
COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]
NUMBERS = ["count", "size", "score", "big", "flag"]
REDUCTIONS = {
    "min": "list_min({0})",
    "max": "list_max({0})",
    "avg": "list_avg({0})",
    "median": "list_median({0})",
    "abs": "sqrt(list_dot_product({0}, {0}))",
    "dot([1, -2, 0.5])": "list_dot_product({0}, [1, -2, 0.5]::DOUBLE[])",
    "dot(vec)": "list_dot_product({0}, {0})",
}


def query_graph(seed: int, nodes: int, missing: str = "", plain: bool = False) -> Graph:
    """`missing` names the kinds that lack some values. `plain` has no category or vector."""
    dice = random.Random(seed)
    ids = sorted(dice.sample(range(nodes + nodes // 8), nodes))
    edge_ids = sorted(dice.sample(range(nodes * 3 // 2), nodes))
    graph = Graph(True, ids, {id: (dice.choice(ids), dice.choice(ids)) for id in edge_ids})

    def add(scope: str, name: str, kind: str, make: Callable[[], Any], **more: Any) -> None:
        gaps = 0.2 * (kind in missing.split())
        values = [None if dice.random() < gaps else make() for _ in graph.ids(scope)]
        graph.add(scope, name, kind, values, **more)

    add("nodes", "count", "i32", lambda: dice.randint(-3, 3))
    add("nodes", "size", "u32", lambda: dice.randint(0, 4))
    add("nodes", "big", "i64", lambda: dice.randint(-2, 2))
    add("nodes", "score", "f64", lambda: dice.choice(REALS))
    add("nodes", "flag", "bool", lambda: dice.random() < 0.5)
    add("nodes", "word", "string", lambda: dice.choice(WORDS))
    add("edges", "load", "f32", lambda: dice.choice(REALS))
    if plain:
        add("nodes", "team", "string", lambda: dice.choice(TEAMS))
    else:
        add("nodes", "team", "category", lambda: dice.choice(TEAMS), labels=dict(enumerate(TEAMS)))
        add("nodes", "vec", "f32", lambda: tuple(dice.choices(REALS, k=3)), dimension=3)
    return graph


def _text(value: str) -> Query:
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"', f"'{value}'"


def _quantified(condition: str, rows: str, every: bool) -> str:
    """ANY or ALL in three-valued logic. Over no rows, both are false."""
    rank = f"CASE WHEN {condition} THEN 2 WHEN NOT ({condition}) THEN 0 ELSE 1 END"
    best = f"(SELECT {'min' if every else 'max'}({rank}) FROM {rows})"
    return f"[false, NULL, true][1 + coalesce({best}, 0)]"


class Queries:
    """With `helios`, only what helios-network answers. Its SQL is then not to be used."""

    def __init__(self, seed: int, graph: Graph, helios: bool = False) -> None:
        self.dice = random.Random(seed)
        self.helios = helios
        self.vectors = "vec" in graph.attrs["nodes"]

    def query(self, scope: str, depth: int = 2) -> Query:
        form = self.dice.choice(["test", "NOT", "AND", "OR", "or", "and"]) if depth else "test"
        if form == "test":
            return self._edge_test() if scope == "edges" else self._node_test()
        a = self._wrapped(self.query(scope, depth - 1))
        if form == "NOT":
            return f"NOT {a[0]}", f"NOT {a[1]}"
        b = self._wrapped(self.query(scope, depth - 1))
        return f"{a[0]} {form} {b[0]}", f"{a[1]} {form} {b[1]}"

    def _wrapped(self, query: Query) -> Query:
        return (f"({query[0]})", f"({query[1]})") if self.dice.random() < 0.5 else query

    def _relation(self, value: Callable[[], Query], ordered: bool = True) -> Query:
        """The SQL has {0} for the left side."""
        signs = COMPARISONS if ordered else ["==", "!="]
        more = [] if self.helios else ["=", "NOT IN", "IS MISSING", "IS NOT MISSING"]
        sign = self.dice.choice([*signs, "IN", *more])
        if "MISSING" in sign:
            return sign, "{0} " + sign.replace("MISSING", "NULL")
        text, sql = value()
        if "IN" in sign:
            others = [value() for _ in range(self.dice.randint(0, 3))]
            text = f"({', '.join([text, *(other[0] for other in others)])})"
            sql = f"({', '.join([sql, *(other[1] for other in others)])})"
        return f"{sign} {text}", f"{{0}} {sign} {sql}"

    def _number(self) -> Query:
        number = str(self.dice.choice([*REALS, 2, 1, "1e0"]))
        return number, number

    def _vector_test(self, row: str) -> Query:
        text, sql = self._relation(self._number)
        form = self.dice.choice(["", ".any", ".all", "[0]", "[2]", *REDUCTIONS])
        if self.helios:
            form = self.dice.choice([form, form, form, "std"]).replace("dot(vec)", "std")
        if form in REDUCTIONS or form == "std":
            return f"vec.{form} {text}", sql.format(REDUCTIONS.get(form, "").format(f"{row}.vec"))
        each = [sql.format(f"{row}.vec[{at}]") for at in (1, 2, 3)]
        if form.startswith("["):
            return f"vec{form} {text}", each[int(form[1])]
        return f"vec{form} {text}", (" AND " if form == ".all" else " OR ").join(each)

    def _numeric_name(self, row: str) -> Query:
        derived = [] if self.helios else ["$degree", "$in_degree", "$out_degree", "$component"]
        name = self.dice.choice(NUMBERS + derived)
        return name, f"{row}.{name.lstrip('$')}::DOUBLE"

    def _own_test(self, row: str) -> Query:
        """On one node."""
        form = self.dice.choice(["number", "word", "team", "regex", *["vec"] * 2 * self.vectors])
        if form == "vec":
            return self._vector_test(row)
        if form == "regex":
            name = "word" if self.helios else self.dice.choice(["word", "team"])
            text, sql = _text(self.dice.choice(PATTERNS))
            return f"{name} =~ {text}", f"regexp_matches({row}.{name}, {sql})"
        if form == "number":
            (name, left), (text, sql) = self._numeric_name(row), self._relation(self._number)
        else:
            values = WORDS if form == "word" else TEAMS
            name, left = form, f"{row}.{form}"
            text, sql = self._relation(lambda: _text(self.dice.choice(values)), not self.helios)
        return f"{name} {text}", sql.format(left)

    def _pair(self, prefixes: tuple[str, str], rows: tuple[str, str]) -> Query:
        sides = [self._numeric_name(row) for row in rows]
        if self.dice.random() < 0.4:
            names = self.dice.choices(["team", "team", "word"], k=2)
            sides = [(name, f"{row}.{name}") for name, row in zip(names, rows, strict=True)]
        sign = self.dice.choice(COMPARISONS)
        (a, sql_a), (b, sql_b) = sides
        return f"{prefixes[0]}{a} {sign} {prefixes[1]}{b}", f"{sql_a} {sign} {sql_b}"

    def _node_test(self) -> Query:
        form = 0 if self.helios else self.dice.randrange(7)
        if form < 4:
            text, sql = self._own_test("n") if form < 3 else self._pair(("", ""), ("n", "n"))
            return text, f"({sql})"
        every = self.dice.random() < 0.5
        prefix = "$both.neighbor." if every else "$any.neighbor."
        if form == 4:
            text, sql = self._own_test("m")
            text = prefix + text
        elif form == 5:
            text, sql = self._pair((prefix, ""), ("m", "n"))
        else:
            text, sql = self._pair(("", prefix), ("n", "m"))
        return text, _quantified(f"({sql})", "neighbors m WHERE m.of_node = n.id", every)

    def _edge_test(self) -> Query:
        form = self.dice.randrange(3 if self.helios else 5)
        if form == 0:
            text, sql = self._relation(self._number)
            return f"load {text}", f"({sql.format('e.load')})"
        if form == 3:
            text, sql = self._pair(("$src.", "$dst."), ("src", "dst"))
            return text, f"({sql})"
        end = self.dice.choice(["src", "dst", "any", "both"])
        if form == 4:
            sign, (name, side) = self.dice.choice(COMPARISONS), self._numeric_name("@")
            text, sql = f"load {sign} ${end}.{name}", f"e.load {sign} {side}"
        else:
            text, sql = self._own_test("@")
            text = f"${end}.{text}"
        rows = [end] if end in ("src", "dst") else ["src", "dst"]
        each = [f"({sql.replace('@', row)})" for row in rows]
        return text, f"({(' AND ' if end == 'both' else ' OR ').join(each)})"
