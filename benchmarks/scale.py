"""Measures building, opening, querying and sharing large tables. It reads /proc, so needs Linux."""

import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import fastgcd

from . import harness as h
from . import textbook

_OPEN = """
import sys, time
start = time.perf_counter()
import numpy
t0 = time.perf_counter()
import fastgcd
t1 = time.perf_counter()
tables = fastgcd.Tables.open(sys.argv[1])
tables.gcd(tables.limit - 1, tables.limit - 3)
print([t0 - start, t1 - t0, time.perf_counter() - t1])
"""
_BUILD = "import sys, fastgcd; fastgcd.Tables.build(sys.argv[1], int(sys.argv[2]))"
_HOLD = """
import sys, fastgcd
tables = fastgcd.Tables.open(sys.argv[1])
tables.verify()
print(flush=True)
input()
"""


def _megabytes(text: str, field: str) -> float:
    match = re.search(rf"^{field}:\s+(\d+) kB", text, re.MULTILINE)
    return int(match[1]) * 1024 / 1e6 if match else 0


def _private_peak(path: Path, limit: int) -> float:
    peak = 0.0
    with subprocess.Popen([sys.executable, "-c", _BUILD, path, str(limit)]) as child:
        while child.poll() is None:
            peak = max(peak, _megabytes(Path(f"/proc/{child.pid}/status").read_text(), "RssAnon"))
            time.sleep(0.002)
    return peak


def _cold_starts(path: Path) -> list[float]:
    runs = [
        json.loads(subprocess.check_output([sys.executable, "-c", _OPEN, path])) for _ in range(9)
    ]
    return [statistics.median(each) * 1e3 for each in zip(*runs, strict=True)]


def _shared_by(count: int, path: Path) -> tuple[float, float]:
    """Returns the table's resident and proportional memory, summed over processes that read it."""
    command: list[Any] = [sys.executable, "-c", _HOLD, path]
    children = [
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        for _ in range(count)
    ]
    for child in children:
        assert child.stdout
        child.stdout.readline()
    maps = [
        Path(f"/proc/{child.pid}/smaps").read_text().partition(str(path))[2] for child in children
    ]
    for child in children:
        child.communicate(b"\n")
    return sum(_megabytes(each, "Rss") for each in maps), sum(
        _megabytes(each, "Pss") for each in maps
    )


def _against_textbook(path: Path, limit: int, threads: int) -> h.Result:
    def theirs() -> Any:
        primes = textbook.library().textbook_build(limit)
        textbook.library().textbook_free()
        return primes

    def agree(tables: fastgcd.Tables, primes: int) -> bool:
        parts = (range(low, low + 10**6) for low in range(1, limit, 10**6))
        return bool(primes == sum(tables.is_prime(part).sum() for part in parts))

    def no_file() -> tuple[()]:
        path.unlink(missing_ok=True)
        return ()

    fastgcd.set_threads(threads)
    result = h.compare(lambda: fastgcd.Tables.build(path, limit), theirs, no_file, agree, 3)
    fastgcd.set_threads(1)
    return result


def building() -> None:
    h.comparison("Building 10\\*\\*8, written to disk", "ns a number")
    with tempfile.TemporaryDirectory() as folder:
        for work, threads, target in (("one thread", 1, 6), ("two threads", 2, 10)):
            result = _against_textbook(Path(folder) / "tables.npy", 10**8, threads)
            h.row(work, "the textbook sieve, in memory", result, 10**8, target)


def scale() -> None:
    h.table(
        "Large tables",
        "limit",
        "file, MB",
        "build, s",
        "private memory, MB",
        "open and first query, ms",
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder).resolve() / "tables.npy"
        for power in (6, 7, 8, 9):
            peak = _private_peak(path, 10**power)
            path.unlink()
            elapsed, tables = h.timed(fastgcd.Tables.build, path, 10**power)
            tables.close()
            numpy_import, importing, opening = _cold_starts(path)
            figures = (path.stat().st_size / 1e6, elapsed, peak, opening)
            h.line(f"10\\*\\*{power}", *map(h.figure, figures))
        resident, proportional = _shared_by(4, path)
    print(
        f"\n- Four processes that each read the whole 10\\*\\*9 table map {resident:,.0f} MB "
        f"between them, and take {proportional:,.0f} MB of memory.\n"
        f"- `import fastgcd` adds {importing:.1f} ms to the {numpy_import:.0f} ms of "
        "`import numpy` (target: under 10)."
    )
