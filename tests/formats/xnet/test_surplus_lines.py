"""Lines after a full legacy #v block, which Helios ignores."""

import pytest

from support.checks import refused
from support.graphs import saved_column

HEAD = "#vertices 2\n#edges nonweighted undirected\n0 1\n"


@pytest.fixture(params=["9\n", "9", "9\n\n## note\nnot a number\n", "## note\n9\n"])
def surplus(request):
    return request.param


@pytest.fixture
def source(tmp_path, surplus):
    (path := tmp_path / "g.xnet").write_text(HEAD + '#v "a" n\n1\n2\n' + surplus)
    return path


def test_they_are_kept_with_their_block(heliosfs, mounted, surplus):
    assert "g.xnet:4: this block has" in mounted.log()
    assert "more line" in heliosfs("check", mounted.source).stderr
    assert mounted.lines("nodes/attrs/a") == ["1", "2"]
    mounted.sh("mkdir nodes/by-id/2; rmdir nodes/by-id/0; mv nodes/attrs/a nodes/attrs/b")
    assert mounted.source.read_text().endswith('#v "b" n\n2\n0\n' + surplus)
    mounted.sh("echo 1 2 >> edges/list; echo x > edges/attrs/e; seq 2 > nodes/attrs/c")
    assert '#v "b" n\n2\n0\n' + surplus.rstrip("\n") + '\n#v "c"' in mounted.source.read_text()
    assert saved_column(mounted.source, "b") == [2, 0]


def test_they_go_with_their_attribute(mounted):
    (mounted / "nodes/attrs/a").unlink()
    assert mounted.source.read_text().rstrip("\n") == HEAD.rstrip("\n")


def test_an_edit_cannot_add_one(mounted):
    mounted.write("nodes/by-id/1/attrs/a", "3\n")
    text = mounted.read("chunks/02-v-a")
    mounted.write("chunks/02-v-a", text.replace("1\n", "5\n"))
    assert mounted.lines("nodes/attrs/a") == ["5", "3"]
    with refused(mounted, "more lines than there are vertices"):
        mounted.write("chunks/02-v-a", text.replace("1\n", "1\n1\n"))
