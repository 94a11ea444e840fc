"""Times two builds of fastgcd on the same data.

One process cannot import both, so each gets a process of its own, and they take turns.
"""

import json
import os
import platform
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import numpy as np

import fastgcd

from . import harness as h
from .harness import MILLION, below, pairs
from .uneven import uneven_pairs

Case = tuple[h.Call, h.Data]
PRIME = 998_244_353


def large_arrays() -> dict[str, Case]:
    """Returns, by name, one call of each kernel on about a million elements."""
    tables, small = fastgcd.Tables.default(), pairs(MILLION, np.int32)

    def rows() -> Any:
        return below(1000, n=3 * MILLION).reshape(-1, 3), 1

    def segments() -> Any:
        return 6 * below(MILLION), np.arange(0, MILLION, 10)

    return {
        "gcd, int8": (fastgcd.gcd, pairs(128, np.int8)),
        "gcd, int16": (fastgcd.gcd, pairs(2**15, np.int16)),
        "gcd, below 10\\*\\*6, int32": (fastgcd.gcd, small),
        "gcd, below 10\\*\\*6, int64": (fastgcd.gcd, pairs(MILLION)),
        "gcd, below 10\\*\\*7, int64": (fastgcd.gcd, pairs(10 * MILLION)),
        "gcd, 31 bits": (fastgcd.gcd, pairs(2**31)),
        "gcd, full uint32": (fastgcd.gcd, pairs(2**32, np.uint32)),
        "gcd, 50 bits": (fastgcd.gcd, pairs(2**50)),
        "gcd, 63 bits": (fastgcd.gcd, pairs(2**63)),
        "gcd, full uint64": (fastgcd.gcd, pairs(2**64, np.uint64)),
        "gcd, 63 bits with the scalar 360": (fastgcd.gcd, lambda: (below(2**63), 360)),
        "gcd, powers of two": (fastgcd.gcd, lambda: (1 << below(63), 1 << below(63))),
        "`binary_gcd`, 63 bits": (fastgcd.binary_gcd, pairs(2**63, n=MILLION // 10)),
        "lcm, below 10\\*\\*6": (fastgcd.lcm, pairs(MILLION)),
        "lcm, 31 bits": (fastgcd.lcm, pairs(2**31)),
        "exgcd, below 10\\*\\*6, int32": (fastgcd.exgcd, small),
        "exgcd, below 10\\*\\*6, int64": (fastgcd.exgcd, pairs(MILLION)),
        "exgcd, 31 bits": (fastgcd.exgcd, pairs(2**31)),
        "exgcd, 63 bits": (fastgcd.exgcd, pairs(2**63)),
        "`gcd_reduce`, multiples of 6": (fastgcd.gcd_reduce, lambda: [6 * below(MILLION)]),
        "`gcd_reduce`, rows of 3": (fastgcd.gcd_reduce, rows),
        "`reduceat`, multiples of 6 in segments of 10": (fastgcd.gcd.reduceat, segments),
        "`primitive`, rows of 3": (fastgcd.primitive, rows),
        "`reduce_fraction`, 31 bits": (fastgcd.reduce_fraction, pairs(2**31)),
        "modmul, 30 bits": (fastgcd.modmul, lambda: (*pairs(PRIME)(), PRIME)),
        "modpow, 30 bits": (fastgcd.modpow, lambda: (*pairs(PRIME, n=MILLION // 10)(), PRIME)),
        "modinv, 30 bits": (fastgcd.modinv, lambda: (below(PRIME), PRIME)),
        "`Tables.totient`": (tables.totient, lambda: [below(MILLION)]),
    }


def short_arrays() -> dict[str, Case]:
    """Returns, by name, a thousand calls on different short arrays of one length."""

    def case(function: h.Call, bound: int, length: int) -> Case:
        def draw() -> Any:
            return [list(below(bound, n=1000 * length).reshape(1000, length)) for _ in "ab"]

        return lambda first, second: list(map(function, first, second)), draw

    kinds: list[tuple[str, h.Call, int]] = [
        ("gcd, below 10\\*\\*6", fastgcd.gcd, MILLION),
        ("gcd, 63 bits", fastgcd.gcd, 2**63),
        ("lcm, below 10\\*\\*6", fastgcd.lcm, MILLION),
        ("exgcd, below 10\\*\\*6", fastgcd.exgcd, MILLION),
        ("exgcd, 63 bits", fastgcd.exgcd, 2**63),
    ]
    return {
        f"{work}, 1,000 arrays of {length:,}": case(function, bound, length)
        for work, function, bound in kinds
        for length in (16, 100, 1000)
    }


def all_cases() -> dict[str, Case]:
    uneven: dict[str, Case] = {
        f"gcd, {name}": (fastgcd.gcd, data) for name, data in uneven_pairs().items()
    }
    return large_arrays() | uneven | short_arrays()


def _serve() -> None:
    """Reads a case's name, an instruction set and a seed from each line of its input. Prints the
    time of that case, and a digest of its result."""
    if sys.platform == "linux":  # virtual CPUs differ in speed, so both builds get the same one
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    fastgcd.set_threads(1)
    cases = all_cases()
    for name, isa, seed in map(json.loads, sys.stdin):
        call, data = cases[name]
        h.random = np.random.default_rng(seed)
        arguments = data()
        with h.instruction_set(isa):
            digest = zlib.crc32(np.asarray(call(*arguments)).tobytes())
            seconds = min(h.timed(call, *arguments)[0] for _ in range(2))
        print(json.dumps([seconds, digest]), flush=True)


@contextmanager
def unpacked_wheel() -> Iterator[str | None]:
    """Gives a folder with the Linux wheel from dist/, or says how to make one and gives None."""
    tag = f"manylinux_2_17_{platform.machine()}"
    wheels = sorted(Path("dist").glob(f"fastgcd-{fastgcd.__version__}-*-{tag}.whl"))
    if sys.platform != "linux" or not wheels:
        print(f"\nTo compare compilers on Linux, first run `scripts/wheels {tag}`.")
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(wheels[0], folder, "zip")
        yield folder


@contextmanager
def timer(package_folder: Path | str) -> Iterator[h.Call]:
    """Starts a process with the fastgcd that lies in a folder, and gives a function to ask it."""
    folders = [str(package_folder), str(Path(__file__).parent.parent)]
    code = f"import sys; sys.path[:0] = {folders}; import {__name__} as m; m._serve()"
    with Popen([sys.executable, "-c", code], stdin=PIPE, stdout=PIPE, text=True) as child:

        def ask(name: str, isa: str, seed: int) -> Any:
            assert child.stdout
            print(json.dumps([name, isa, seed]), file=child.stdin, flush=True)
            return json.loads(child.stdout.readline())

        yield ask


def compare(name: str, isa: str, ours: h.Call, peer: h.Call, rounds: int = 7) -> h.Result:
    """Times a case with two timers, and returns the round with the median ratio."""
    results = []
    for seed in h.random.integers(2**32, size=rounds).tolist():
        (our_time, found), (peer_time, expected) = ours(name, isa, seed), peer(name, isa, seed)
        if found != expected:
            raise SystemExit(f"the builds disagree on {name}, with {isa} and the seed {seed}")
        results.append(h.Result(our_time, peer_time))
    return sorted(results, key=lambda each: each.ratio)[rounds // 2]
