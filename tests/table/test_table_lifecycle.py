"""Building under faults, the cache, closing and pickling."""

import errno
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from support import not_on_windows, python_command

from fastgcd import TableError, Tables, _system, set_threads
from fastgcd._tables import cache


def names(folder):
    return sorted(each.name for each in folder.iterdir())


def test_build_replaces_only_tables(tmp_path):
    path = tmp_path / "new" / "t.npy"
    Tables.build(path, 50)
    os.truncate(path, 150)
    assert Tables.build(path, 100).limit == Tables.open(path).limit == 100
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
        Tables.default(1e6 + 0.5)
    assert names(tmp_path) == []


@pytest.mark.parametrize("is_killed", [True, False])
def test_a_stopped_build_leaves_the_previous_file(tmp_path, is_killed):
    path = Tables.build(tmp_path / "t.npy", 100).path
    code = """
        import signal, sys, fastgcd
        from fastgcd._system import NewFile
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def stalling(*arguments, write=NewFile.write):
            write(*arguments)
            print(flush=True)
            sys.stdin.readline()
            signal.raise_signal(signal.SIGINT)
        NewFile.write = stalling
        fastgcd.Tables.build(sys.argv[1])
    """
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(python_command(code, path), **pipes) as child:
        child.stdout.readline()
        Tables.build(path, 200)
        assert len(names(tmp_path)) == 3, "a running build keeps its data and its lock"
        if is_killed:
            child.kill()
            child.wait()
        else:
            assert b"KeyboardInterrupt" in child.communicate()[1]
    Tables.open(path).verify()
    assert len(names(tmp_path)) == (3 if is_killed else 1)
    Tables.build(path, 100)
    assert names(tmp_path) == ["t.npy"]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("failing", ["sync", "write"])
def test_a_disk_that_fills_during_the_work(tmp_path, monkeypatch, failing, threads):
    def full(file, data=None, offset=None, write=_system.NewFile.write):
        if data is not None and offset < 20_000_000:
            return write(file, data, offset)
        raise OSError(errno.ENOSPC, "No space left on device")

    path = Tables.build(tmp_path / "t.npy", 100).path
    monkeypatch.setattr(_system.NewFile, failing, full)
    set_threads(threads)
    with pytest.raises(OSError, match="No space"):
        Tables.build(path, 10**7)
    assert (Tables.open(path).limit, names(tmp_path)) == (100, ["t.npy"])


def leave_a_leftover(folder, prefix, suffixes=(".tmp", ".part")):
    paths = [folder / f"{prefix}dead{suffix}" for suffix in suffixes]
    for path in paths:
        path.touch()
    return paths


@pytest.mark.parametrize("suffixes", [(".tmp", ".part"), (".tmp",), (".part",)])
def test_the_files_of_another_machine_must_be_idle_too(tmp_path, suffixes):
    for path in leave_a_leftover(tmp_path, ".fastgcd-elsewhere-", suffixes):
        Tables.build(tmp_path / "t.npy", 10)
        assert len(names(tmp_path)) == 1 + len(suffixes)
        os.utime(path, (0, time.time() - 700))
    Tables.build(tmp_path / "t.npy", 10)
    assert names(tmp_path) == ["t.npy"]


def test_eight_processes_build_the_default_once():
    code = """
        import os, fastgcd
        from fastgcd._tables import cache
        def announced(*arguments, build=cache.build_file, **options):
            print("built", end=" ")
            return build(*arguments, **options)
        cache.build_file = announced
        cache._WAIT_SECONDS = 100  # an emulated machine is slower than any disk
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


@pytest.mark.skipif(sys.platform != "linux", reason="reads the mappings from /proc")
def test_close_unmaps_the_file(tmp_path):
    with Tables.build(tmp_path / "t.npy", 100) as tables:
        assert str(tables.path) in Path("/proc/self/maps").read_text()
    assert str(tables.path) not in Path("/proc/self/maps").read_text()


def test_use_after_close(tmp_path):
    tables = Tables.build(tmp_path / "t.npy", 100)
    tables.close()
    tables.close()
    two = (tables.gcd, tables.lcm, tables.gcd_outer, tables.gcd_power_sums, tables.gcd_histogram)
    one = (tables.decompose, tables.factorize, tables.is_prime, tables.totient)
    one += (tables.mobius, tables.smallest_prime_factor, tables.prime_factors)
    one += (tables.divisors, tables.primes)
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
@pytest.mark.parametrize(
    "method", [pytest.param("fork", marks=not_on_windows("cannot fork")), "spawn"]
)
def test_multiprocessing(tables, method):
    assert len(pickle.dumps(tables)) < 400
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(tables.totient, [9, 10]) == [6, 4]


def test_a_pickle_whose_file_is_gone_or_smaller(tmp_path):
    default, own = Tables.default(100), Tables.build(tmp_path / "t.npy", 100)
    pickles = pickle.dumps(default), pickle.dumps(own)
    default.close()
    own.close()
    default.path.unlink()
    assert pickle.loads(pickles[0]).path.exists()
    Tables.build(own.path, 10)
    with pytest.raises(TableError, match="no longer reaches 100"):
        pickle.loads(pickles[1])
