"""Building under faults, the cache, closing and pickling."""

import errno
import multiprocessing
import os
import pickle
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from support import output_of, python_command

from fastgcd import TableError, Tables
from fastgcd._tables import build, cache


def names(folder):
    return sorted(each.name for each in folder.iterdir())


def test_build_replaces_only_tables(tmp_path):
    path = tmp_path / "new" / "t.npy"
    Tables.build(path, 50)
    os.truncate(path, 150)
    (tmp_path / "link").symlink_to(path)
    assert Tables.build(tmp_path / "link", 100).limit == Tables.open(path).limit == 100
    np.save(tmp_path / "data.npy", np.arange(100))
    (tmp_path / "empty").touch()
    for other in (tmp_path / "data.npy", tmp_path / "empty"):
        before = other.read_bytes()
        with pytest.raises(FileExistsError, match="not a fastgcd table"):
            Tables.build(other, 100)
        assert other.read_bytes() == before


def test_a_limit_out_of_range_is_refused_with_its_size(tmp_path):
    for limit, text in (
        (0, "from 1"),
        (2**32, r"10\.7 GB"),
        (10**12, r"2\.5 TB"),
        (10**5000, "bytes"),
    ):
        with pytest.raises(ValueError, match=text):
            Tables.build(tmp_path / "t.npy", limit)
    with pytest.raises(TypeError, match="limit must be an integer"):
        Tables.default(1e6)
    assert names(tmp_path) == []


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_build_leaves_the_previous_file(tmp_path, how):
    path = Tables.build(tmp_path / "t.npy", 100).path
    code = """
        import signal, sys, time, fastgcd
        from fastgcd._tables import build
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def stalling(*arguments, body=build._body):
            yield next(body(*arguments))
            print(flush=True)
            time.sleep(60)
        build._body = stalling
        fastgcd.Tables.build(sys.argv[1])
    """
    with subprocess.Popen(
        python_command(code, path), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        child.stdout.readline()
        Tables.build(path, 200)
        assert len(names(tmp_path)) == 2, "a running build keeps its temporary file"
        child.send_signal(how)
    Tables.open(path).verify()
    assert len(names(tmp_path)) == (2 if how == signal.SIGKILL else 1)
    Tables.build(path, 100)
    assert names(tmp_path) == ["t.npy"]


def test_no_room_is_an_oserror_before_the_work(tmp_path, monkeypatch):
    path = Tables.build(tmp_path / "t.npy", 100).path
    code = """
        import resource, sys, fastgcd
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        try:
            fastgcd.Tables.build(sys.argv[1])
        except OSError as error:
            print(error)
    """
    assert "needs 2.5 MB" in output_of(code, path)
    monkeypatch.setattr(
        os, "fstatvfs", lambda _: os.statvfs_result((512, 512, 99, 1, 1, 0, 0, 0, 0, 9))
    )
    monkeypatch.setattr(build, "_body", lambda *_: pytest.fail("the work started"))
    with pytest.raises(OSError, match=r"needs 2\.5 MB") as caught:
        Tables.build(path)
    assert caught.value.errno == errno.ENOSPC
    assert (Tables.open(path).limit, names(tmp_path)) == (100, ["t.npy"])


def test_a_disk_that_fills_during_the_work(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = Tables.build(tmp_path / "t.npy", 100).path
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        Tables.build(path)
    assert (Tables.open(path).limit, names(tmp_path)) == (100, ["t.npy"])


def test_rebuilding_does_not_disturb_a_mapping(tmp_path):
    old = Tables.build(tmp_path / "t.npy")
    Tables.build(old.path, 10)
    old.verify()
    assert old.is_prime([999_983]).all()


def test_eight_processes_build_the_default_once():
    code = """
        import os, fastgcd
        from fastgcd._tables import cache
        def announced(*arguments, build=cache.build_file, **options):
            print("built", end=" ")
            return build(*arguments, **options)
        cache.build_file = announced
        print(flush=True)
        input()
        print(fastgcd.Tables.default(10**7).gcd(9_999_990, 35))
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    children = [subprocess.Popen(python_command(code), **pipes) for _ in range(8)]
    for child in children:
        child.stdout.readline()
    for child in children:
        print(file=child.stdin, flush=True)
    assert sorted(child.communicate()[0] for child in children) == ["35\n"] * 7 + ["built 35\n"]


@pytest.mark.parametrize("content", [b"", b"junk" * 100])
def test_the_cache_rebuilds_and_reuses(content):
    path = Tables.default(500).path
    assert path.parent == Path(os.environ["FASTGCD_CACHE"])
    assert Tables.default(100).path == path
    assert Tables.default(501).limit == 501
    os.unlink(cache.path_for(501))
    path.write_bytes(content)
    Tables.default(500).verify()
    assert Tables.open(path).limit == 500


@pytest.mark.parametrize("limit", [1000, 2_500_000])
def test_an_unwritable_cache_falls_back_to_memory(tmp_path, monkeypatch, limit):
    (tmp_path / "file").touch()  # permissions would not stop root, but a file in the way does
    monkeypatch.setenv("FASTGCD_CACHE", str(tmp_path / "file" / "cache"))
    with pytest.warns(UserWarning, match="in memory; set FASTGCD_CACHE"):
        tables = Tables.default(limit)
        copy = pickle.loads(pickle.dumps(tables))
    tables.verify()
    assert (tables.path, copy.factorize(limit)[5]) == (None, 3 if limit == 1000 else 7)


def test_use_after_close(tmp_path):
    with Tables.build(tmp_path / "t.npy", 100) as tables:
        assert str(tables.path) in Path("/proc/self/maps").read_text()
    assert str(tables.path) not in Path("/proc/self/maps").read_text()
    tables.close()
    two = (tables.gcd, tables.lcm, tables.gcd_outer, tables.gcd_power_sums, tables.gcd_histogram)
    one = (tables.decompose, tables.factorize, tables.is_prime, tables.totient)
    calls = [(tables.verify,), (tables.__enter__,), (pickle.dumps, tables)]
    for value in (6, [6], []):
        calls += [(method, value, value) for method in two] + [(method, value) for method in one]
    for method, *arguments in calls:
        with pytest.raises(ValueError, match="closed"):
            method(*arguments)


def test_closing_while_other_threads_query(tables):
    a = np.arange(1, 600_000)
    expected, outcomes = np.gcd(a, 360), []

    def query(opened):
        try:
            while (
                np.array_equal(opened.gcd(a, 360), expected)
                and opened.gcd_outer(a[:99], a[:99]).all()
            ):
                pass
        except ValueError as error:
            outcomes.append("closed" in str(error))

    for turn in range(15):
        opened = Tables.open(tables.path)
        threads = [threading.Thread(target=query, args=[opened]) for _ in range(2)]
        for thread in threads:
            thread.start()
        time.sleep(turn / 1000)
        opened.close()
        for thread in threads:
            thread.join()
    assert outcomes == [True] * 30


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing(tables, method):
    assert len(pickle.dumps(tables)) < 400
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(tables.totient, [9, 10]) == [6, 4]


def test_a_pickle_whose_file_is_gone_or_smaller(tmp_path):
    default, own = Tables.default(100), Tables.build(tmp_path / "t.npy", 100)
    pickles = pickle.dumps(default), pickle.dumps(own)
    default.path.unlink()
    assert pickle.loads(pickles[0]).path.exists()
    Tables.build(own.path, 10)
    with pytest.raises(TableError, match="no longer reaches 100"):
        pickle.loads(pickles[1])
