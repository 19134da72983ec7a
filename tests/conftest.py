"""Fixtures of the black-box tests.

heliosfs(*arguments, input=..., status=0)  runs the program; see support.program.run
mount(source, *options)                    gives a support.mounts.Mount
state_home                                 this test's $XDG_STATE_HOME
suffix                                     runs the test for "bxnet", "zxnet" and "xnet"
source                                     support.graphs.sample_graph(), saved in each format
mounted                                    a mount of `source`
expected                                   a sample_graph() to change along with `mounted`
graph_tool                                 loads and saves files with graph-tool
corpus                                     $HELIOSFS_CORPUS; without it the test is not collected

Every mount below tmp_path is removed after the test, however it was made.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

pytest.register_assert_rewrite("support")

from support.graph_tool_peer import GraphTool, running_graph_tool  # noqa: E402
from support.graphs import SUFFIXES, Graph, sample_graph, save_with_helios  # noqa: E402
from support.mounts import Mount, Mounts  # noqa: E402
from support.program import BINARY, CORPUS, Result, run_heliosfs  # noqa: E402

DEFAULT_TIME_LIMIT = 120

# Under nohup or `&` these are ignored, and the programs under test would inherit that.
for ignorable in (signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
    if signal.getsignal(ignorable) == signal.SIG_IGN:
        signal.signal(ignorable, lambda *_: None)

# annnet and Zarr v3 exist only for Python 3.11 and later.
collect_ignore = [] if sys.version_info >= (3, 11) else ["formats/annnet"]


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    def needs_corpus(item: pytest.Item) -> bool:
        return "corpus" in getattr(item, "fixturenames", ()) or bool(
            item.get_closest_marker("corpus")
        )

    if CORPUS is None:
        items[:] = [item for item in items if not needs_corpus(item)]


@pytest.fixture
def private_folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Holds the fixtures' own files, so that tmp_path holds only the test's."""
    return tmp_path_factory.mktemp("private")


@pytest.fixture(autouse=True)
def state_home(private_folder: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """Also keeps the user's own settings from editors and git, and puts heliosfs on $PATH."""
    for variable, name in (("HOME", "home"), ("XDG_STATE_HOME", "state")):
        (private_folder / name).mkdir()
        monkeypatch.setenv(variable, str(private_folder / name))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("PATH", str(BINARY.parent), prepend=os.pathsep)
    return private_folder / "state"


@pytest.fixture(autouse=True)
def sanitizer_reports(private_folder: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    """A daemon has no standard error, so sanitizers report to files."""
    for variable in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"):
        monkeypatch.setenv(variable, f"log_path={private_folder}/report", prepend=":")
    yield
    reports = "".join(path.read_text(errors="replace") for path in private_folder.glob("report.*"))
    if reports:
        pytest.fail(reports, pytrace=False)


@pytest.fixture(autouse=True)
def mount(
    request: pytest.FixtureRequest,
    tmp_path: Path,
    private_folder: Path,
    state_home: Path,
    sanitizer_reports: None,
) -> Iterator[Mounts]:
    mounts = Mounts(tmp_path, private_folder)
    marker = request.node.get_closest_marker("time_limit")
    seconds = marker.args[0] if marker else DEFAULT_TIME_LIMIT

    # A signal alone would not do: a call that the daemon has taken cannot be interrupted.
    def expire() -> None:
        os.kill(os.getpid(), signal.SIGALRM)
        mounts.abort()

    signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"still running after {seconds} s"))
    watchdog = threading.Timer(seconds, expire)
    watchdog.start()
    yield mounts
    watchdog.cancel()
    watchdog.join()
    mounts.close()


@pytest.fixture
def heliosfs() -> Callable[..., Result]:
    return run_heliosfs


@pytest.fixture(scope="session")
def graph_tool() -> Iterator[GraphTool]:
    with running_graph_tool() as peer:
        yield peer


@pytest.fixture(params=SUFFIXES)
def suffix(request: pytest.FixtureRequest) -> str:
    return str(request.param)


@pytest.fixture
def source(tmp_path: Path, suffix: str) -> Path:
    return save_with_helios(sample_graph(), tmp_path / f"graph.{suffix}")


@pytest.fixture
def mounted(mount: Mounts, source: Path) -> Mount:
    return mount(source)


@pytest.fixture
def expected() -> Graph:
    return sample_graph()


@pytest.fixture
def corpus() -> Path:
    assert CORPUS is not None
    return CORPUS
