"""Queries on the graph of target_query.c, with each part of the language."""

from collections.abc import Iterator
from pathlib import Path

_QUERIES = r"""
i > 0 AND NOT (f <= 0.1 or u == 18446744073709551615)
b OR false OR true AND b = true
c IN ("x", 'y\n\x41') AND d[1] NOT IN ("x") AND d.all != 0
s =~ "^(a+)+\w[[:alpha:]]$" OR `t`.any =~ "é|(?i)X"
m = "x" AND w != "y" AND m.all >= "x" AND w IS NOT MISSING
j IN (1, "é", true, nan) OR j[2] IS MISSING OR j.dot(v) > -inf
v.min < v.max AND v.avg >= v.median AND v.std < 1e3 AND v.abs != 0x10
v.dot([1, -2, .5]) == v[0] OR v.dot(j) > d.max
$id == "a" OR $degree > $in_degree OR $out_degree = $component
$any.neighbor.c == c AND $both.neighbor.v.all > 0 AND i < $both.neighbor.$degree
$any.neighbor.m = $any.neighbor.w OR $any.neighbor.s IS MISSING
e > 0 AND $src.i < 1 OR $dst.s =~ "a" OR $any.b OR $both.$id IN ("a", "b")
$src.c == $dst.c OR e < $both.f OR $any.m != $both.j OR $dst.t[0] < $id
i <> 1 && degre > "1
"""


def query(_: Path) -> Iterator[bytes]:
    for line in _QUERIES.strip().split("\n"):
        yield line.encode()
