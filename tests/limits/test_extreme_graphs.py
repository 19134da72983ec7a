"""The benchmark's extreme graphs give the right results at a size of more than one block."""

import pytest
from any_format import make

from benchmark.shapes import SHAPES
from benchmark.workout import Workout
from support.program import BINARY, run

SIZES = {"attributes": 100, "categories": 4200, "string": 1_200_000, "hub": 4200}


@pytest.mark.parametrize("form", ["zxnet", "xnet.gz", "nexus", "nexus-spec", "annnet"])
@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.name)
def test_every_step(tmp_path, shape, form):
    assert "merge" in Workout(BINARY, tmp_path, shape.case(SIZES[shape.name]), form).run()


@pytest.mark.threads
def test_values_larger_than_the_cache(tmp_path, mount):
    columns = {name: "".join(f"{name}{index}," for index in range(300_000)) for name in "ab"}
    blocks = "".join(f'#v "{name}" s\n{text}\nshort\n' for name, text in columns.items())
    source = make(tmp_path / "g", "xnet", f"#XNET 1.0.0\n#vertices 2\n#edges directed\n{blocks}")
    mounted = mount(source, "-o", "cache=1M")
    both = run("paste", "a", "b", cwd=mounted / "nodes/attrs").stdout
    assert both == "\t".join(columns.values()) + "\nshort\tshort\n"
    assert mounted.read("nodes/by-id/1/attrs/b") == "short\n"
    assert mounted.read("nodes/by-id/0/attrs/a") == columns["a"] + "\n"


def test_removals_in_one_transaction_take_hyperedges_and_free_ids(tmp_path, heliosfs):
    source = make(tmp_path / "g", "annnet")
    heliosfs("put", source, "edges/list", input="0\t1\n1\t2\n0;1\t2\n2\t2\n")
    script = """cd nodes/by-id; cat 2/degree; rm -r 1; cat 2/degree 0/degree; ls
        mkdir 1; cat 1/degree; rm -r 0 1; cat ../../edges/list"""
    shown = heliosfs("run", source, "--", "sh", "-ec", script).stdout
    assert shown == "4\n2\n0\n0\n2\n0\n2\t2\n"
    assert heliosfs("cat", source, "nodes/ids", "edges/list").stdout == "2\n2\t2\n"
