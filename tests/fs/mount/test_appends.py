"""Appends are a log: every whole line lands once, however opens, closes and forks interleave."""

import os
import sys
from random import Random

import pytest

from support.graphs import chain_graph, load_with_helios, save_with_helios
from support.program import run

pytestmark = pytest.mark.threads
NODES = 100
either_shell = pytest.mark.parametrize("shell", ["bash", "dash"])


@pytest.fixture
def chain(mount, tmp_path):
    return mount(save_with_helios(chain_graph(NODES), tmp_path / "chain.zxnet"))


def appended(mounted):
    """The edges that Helios finds beyond the chain's own, in the order of their ids."""
    edges = load_with_helios(mounted.source).edges
    return [edges[id] for id in sorted(edges)][len(chain_graph(NODES).edges) :]


@either_shell
def test_an_append_between_two_of_an_open_descriptor(chain, shell):
    script = "exec 3>> list; echo 1 2 >&3; echo 7 8 >> list; echo 3 4 >&3; exec 3>&-"
    chain.sh(script, shell, cwd="edges")
    assert appended(chain) == [(1, 2), (7, 8), (3, 4)] and chain.errors() == []


@either_shell
@pytest.mark.parametrize(
    "loop",
    [
        "for i in $(seq 20); do /bin/echo $n $i; done >> list",
        "for i in $(seq 20); do echo $n $i >> list; done",
        "for i in $(seq 20); do (echo $n $i); done >> list",
    ],
)
def test_loops_that_append_at_once(chain, shell, loop):
    chain.sh(f"for n in 1 2 3; do ({loop}) & done; wait", shell, cwd="edges")
    assert sorted(appended(chain)) == [(n, i) for n in (1, 2, 3) for i in range(1, 21)]
    assert chain.errors() == []


def test_rows_without_ids_land_once(chain):
    with (chain / "nodes/table.tsv").open("ab", buffering=0) as file:
        header = chain.lines("nodes/table.tsv")[0].split("\t")
        for label in ("first", "second", "third"):
            file.write(
                "\t".join(label if name == "label" else "" for name in header).encode() + b"\n"
            )
            os.close(os.dup(file.fileno()))
            chain.sh("echo 0 1 >> edges/list")
    assert chain.lines("nodes/attrs/label")[NODES:] == ["first", "second", "third"]


@pytest.mark.parametrize("seed", range(4))
def test_any_order_of_writes_closes_and_syncs(chain, seed):
    """Lines are cut anywhere. Each open's lines keep their order."""
    random = Random(seed)
    files = [os.open(chain / "edges/list", os.O_WRONLY | os.O_APPEND) for _ in range(3)]
    left = {file: "".join(f"{n} {i}\n" for i in range(15)).encode() for n, file in enumerate(files)}
    while left:
        file = random.choice(list(left))
        left[file] = left[file][os.write(file, left[file][: random.randint(1, 9)]) :]
        if not left[file]:
            del left[file]
            os.close(file)
        elif (action := random.randrange(4)) == 0:
            os.close(os.dup(file))
        elif action == 1:
            os.fsync(file)
    assert sorted(appended(chain), key=lambda edge: edge[0]) == [
        (n, i) for n in range(3) for i in range(15)
    ]
    assert chain.errors() == []


def test_processes_that_share_a_descriptor_tear_no_line(chain):
    code = """
import os
def start(*pieces):
    go, done = os.pipe(), os.pipe()
    if os.fork() == 0:
        for piece in pieces:
            os.read(go[0], 1); os.write(1, piece); os.write(done[1], b'.')
        os.read(go[0], 1); os._exit(0)
    return lambda wait=True: (os.write(go[1], b'.'), wait and os.read(done[0], 1))
one, two = start(b'1 2\\n1', b'0 11\\n'), start(b'3 4\\n5', b' 6\\n7 ', b'8\\n')
one(), two(), one(), two(), two(), one(False), two(False), os.wait(), os.wait()
"""
    run("sh", "-c", '"$0" -c "$1" >> edges/list', sys.executable, code, cwd=chain)
    assert appended(chain) == [(1, 2), (3, 4), (10, 11), (5, 6), (7, 8)]


@either_shell
def test_one_line_from_several_commands(chain, shell):
    chain.sh("{ printf '1'; /usr/bin/printf '0 2'; /bin/echo 0; } >> edges/list", shell)
    assert appended(chain) == [(10, 20)]


@either_shell
def test_a_killed_writer_loses_only_its_own_lines(chain, shell):
    killed = """sh -c 'echo 5 6; /bin/true; sh -c "echo 9 9 >> list"; echo 7 8; kill -9 $$'"""
    chain.sh(f"exec 3>> list; /bin/echo 1 2 >&3; {killed} >&3 || :", shell, cwd="edges")
    assert appended(chain) == [(1, 2), (9, 9)]
    assert "signal 9" in chain.errors()[0]


def test_a_killed_shell_keeps_what_its_commands_appended(chain):
    chain.sh("exec 3>> edges/list; /bin/echo 1 2 >&3; echo 3 4 >&3; kill -HUP $$", status=-1)
    assert appended(chain) == [(1, 2), (3, 4)] and chain.errors() == []


def test_a_bad_line_takes_back_its_own_open_and_no_other(chain):
    script = "exec 3>> list; echo 1 2 >&3; echo 7 8 >> list; echo 3 4 >&3; echo 5 x >&3 || :"
    assert '"x"' in chain.sh(f"{script}; cat ../.heliosfs/errors", cwd="edges").stdout
    assert appended(chain) == [(7, 8)]
    assert "nothing changed" in chain.errors()[0]


def test_an_appender_sees_the_whole_file(chain):
    old = chain.read("edges/list")
    with (chain / "edges/list").open("a+b", buffering=0) as file:
        file.write(b"1\t2\n")
        os.fsync(file.fileno())
        file.write(b"3\t4\n5\t6\n")
        assert os.fstat(file.fileno()).st_size == len(old) + 12
        file.truncate(len(old) + 8)
        file.seek(0)
        assert file.read().decode() == f"{old}1\t2\n3\t4\n"
    assert appended(chain) == [(1, 2), (3, 4)]


def test_a_refused_append_is_told_and_kept_as_the_whole_file(chain):
    old = chain.read("edges/list")
    with pytest.raises(OSError):
        chain.append("edges/list", "1 2\n3 x\n")
    assert f"edges/list:{NODES + 1}:" in chain.errors()[0]
    assert chain.read(".heliosfs/refused/1-list") == f"{old}1 2\n3 x\n"


def test_more_edges_by_name_than_a_block_holds(chain):
    """Those are printed from a table of all names."""
    chain.write("nodes/by-id/3/attrs/label", "a;b\tc\n")
    chain.write("nodes/by-id/4/attrs/label", "a name that is too long for that table\n")
    pairs = [(at % NODES, at * 7 % NODES) for at in range(5000)]
    chain.append("edges/list", "".join(f"{a} {b}\n" for a, b in pairs))
    names = [name.replace(";", "\\;") for name in chain.lines("key/label/nodes/ids")]
    lines = chain.lines("key/label/edges/list")
    assert lines[NODES - 1 :] == [f"{names[a]}\t{names[b]}" for a, b in pairs]
    rows = chain.lines("key/label/edges/table.tsv")[1:]
    assert ["\t".join(row.split("\t")[1:3]) for row in rows] == lines


@pytest.mark.parametrize(
    "rows",
    [
        "\t1\t2\t0.5\n\t3\t4\n",
        "500\t1\t2\t0.5\n\t3\t4\tNA\n200\t5\t6\t\n",
        '# a note\nid\tsource\ttarget\tweight\n\t"1"\t2\t1,234.5\n',
        "\t1\t2\t1,5\n",
        "7\t1\t2\t0.5\n",
        "\t1\t2\t0.5\n\t1\t999\t0.5\n",
        "\t1\t2\tx\n",
        "\t1\t2\t0.5\t9\n",
    ],
)
def test_appended_rows_mean_what_they_do_in_the_whole_table(mount, tmp_path, rows):
    outcomes = []
    for redirect in (">>", ">"):
        tree = mount(save_with_helios(chain_graph(NODES), tmp_path / f"{len(redirect)}.zxnet"))
        text = rows if redirect == ">>" else tree.read("edges/table.tsv") + rows
        (tmp_path / "text").write_text(text)
        done = tree.sh(f"cat {tmp_path}/text {redirect} edges/table.tsv", status=None)
        outcomes.append((done.returncode, tree.read("edges/table.tsv"), tree.errors()))
    assert outcomes[0] == outcomes[1]


def test_a_refused_append_to_a_very_long_table_keeps_only_what_was_written(mount, tmp_path):
    graph = chain_graph(2)
    graph.attrs["nodes"].clear()
    tree = mount(save_with_helios(graph, tmp_path / "long.zxnet"))
    tree.append("nodes/table.tsv", "10000001\n")
    tree.sh(
        "exec 3>> table.tsv; /bin/echo 5 >&3; /bin/echo 6 >&3; /bin/echo 1 >&3",
        status=1,
        cwd="nodes",
    )
    assert "nodes/table.tsv:7: id 1 is listed twice" in tree.errors()[0]
    assert tree.read(".heliosfs/refused/1-table.tsv.appended") == "5\n6\n1\n"
    assert tree.lines("nodes/ids") == ["0", "1", "10000001"]
