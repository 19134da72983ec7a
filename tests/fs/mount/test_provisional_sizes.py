"""A long file is measured only when asked, and yet no way of reading it finds it cut or padded."""

import ctypes
import mmap
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.program import run, run_heliosfs

pytestmark = pytest.mark.threads
EDGES = 200_000
PAGE = mmap.PAGESIZE
FILES = ["edges/table.tsv", "edges/list"]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Each line of its edges/list has 8 bytes, and the last one ends a page."""
    folder = tmp_path_factory.mktemp("long")
    count = EDGES - EDGES % PAGE
    rows = (f"{100 + at % 900},{100 + at * 7 % 899},{at % 64 / 8}\n" for at in range(count))
    (folder / "g.csv").write_text("source,target,weight\n" + "".join(rows))
    run_heliosfs("convert", folder / "g.csv", folder / "g.bxnet")
    return folder / "g.bxnet"


@pytest.fixture(scope="module")
def texts(original):
    texts = {name: run_heliosfs("cat", original, name).stdout.encode() for name in FILES}
    assert [len(text) % PAGE == 0 for text in texts.values()] == [False, True]
    return texts


@pytest.fixture
def long(mount, original, tmp_path):
    return mount(Path(shutil.copy(original, tmp_path)))


def by_read(file, _size):
    return b"".join(iter(lambda: os.read(file, 100_000), b""))


def by_sendfile(file, _size):
    copy = os.memfd_create("copy")
    while os.sendfile(copy, file, None, 1 << 24):
        pass
    with open(copy, "rb") as sink:
        sink.seek(0)
        return sink.read()


def backwards(file, size):
    starts = range(0, size + 1, 300_000)
    return b"".join(reversed([os.pread(file, 300_000, at) for at in reversed(starts)]))


def by_map(file, _size):
    with mmap.mmap(file, 0, access=mmap.ACCESS_READ) as mapped:
        return mapped[:]


def by_map_without_stat(file, size):
    libc, word = ctypes.CDLL(None), ctypes.c_size_t
    libc.mmap.restype = ctypes.c_void_p
    start = libc.mmap(None, word(size), mmap.PROT_READ, mmap.MAP_SHARED, file, word(0))
    text = ctypes.string_at(start, size)
    libc.munmap(ctypes.c_void_p(start), word(size))
    return text


def after_seeking_the_end(file, _size):
    return os.pread(file, os.lseek(file, 0, os.SEEK_END), 0)


READERS = [by_read, by_sendfile, backwards, by_map, by_map_without_stat, after_seeking_the_end]


def read_with(reader, path, size):
    """Python's own open() would ask for the size."""
    file = os.open(path, os.O_RDONLY)
    try:
        return reader(file, size)
    finally:
        os.close(file)


@pytest.mark.parametrize("reader", READERS)
def test_each_way_of_reading(long, texts, reader):
    for name, text in texts.items():
        assert read_with(reader, long / name, len(text)) == text


def test_all_of_them_at_once(long, texts):
    with ThreadPoolExecutor(len(READERS)) as pool:
        for name, text in texts.items():
            jobs = [pool.submit(read_with, each, long / name, len(text)) for each in READERS * 2]
            assert all(job.result() == text for job in jobs)


@pytest.mark.parametrize(
    "script",
    ["cat $0", "tail -c 9 $0", "tail -n 2 $0", "wc -c < $0", "cp $0 $1; cat $1", "head -c 1G $0"],
)
def test_tools_agree_with_a_plain_file(long, texts, tmp_path, script):
    for name, text in texts.items():
        (tmp_path / "plain").write_bytes(text)
        ours, plain = (
            run("sh", "-c", script, path, tmp_path / "copy").stdout
            for path in (long / name, tmp_path / "plain")
        )
        assert ours == plain


def test_head_reads_little_of_the_source(long, texts):
    def bytes_read():
        return int(Path(f"/proc/{long.process.pid}/io").read_text().split()[1])

    before = bytes_read()
    for name, text in texts.items():
        assert (
            run("head", "-3", long / name).stdout.encode().split()
            == text.split()[: 12 if "table" in name else 6]
        )
    assert bytes_read() - before < long.source.stat().st_size / 3


def test_a_reader_keeps_its_version_and_its_size(long, texts):
    def after_an_edit(file, size):
        long.sh("echo 101 102 >> edges/list", "dash")
        assert os.fstat(file).st_size == size
        return by_read(file, size)

    old = texts["edges/list"]
    assert read_with(after_an_edit, long / "edges/list", len(old)) == old
    assert (long / "edges/list").read_bytes() == old + b"101\t102\n"


def test_an_appender_that_asks_gets_the_exact_size(long, texts):
    file = os.open(long / "edges/table.tsv", os.O_WRONLY | os.O_APPEND)
    os.write(file, b"\t101\t102\t3\n")
    os.fsync(file)
    os.write(file, b"\t104\t105\t6\n")
    size = len(texts["edges/table.tsv"]) + 22
    assert os.fstat(file).st_size == os.lseek(file, 0, os.SEEK_END) == size
    os.close(file)
    assert long.lines("edges/list")[-2:] == ["101\t102", "104\t105"]


@pytest.mark.parametrize("shell", ["bash", "dash"])
def test_appending_under_a_limit_on_file_size(long, texts, shell):
    long.sh("ulimit -f 100000; echo 101 102 >> list; echo 103 104 >> list", shell, cwd="edges")
    assert (long / "edges/list").read_bytes() == texts["edges/list"] + b"101\t102\n103\t104\n"


def test_times_hold_until_the_text_changes(long):
    mounted_at = (long / "info").stat().st_mtime_ns
    long.write("edges/by-id/0/attrs/weight", "9\n")
    assert (long / "edges/list").stat().st_mtime_ns == mounted_at
    os.utime(long / "edges/table.tsv", (5, 5))
    assert (long / "edges/table.tsv").stat().st_mtime == 5
