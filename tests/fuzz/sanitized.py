"""Fuzzes a sanitized build of csrc/text/: `sanitized.py LIBRARY SECONDS [SEED]`."""

import ctypes
import random
import sys
import time
from types import SimpleNamespace
from unittest import mock

import numpy as np
from readers import BYTES, EDGES, check_agreement

from fastgcd._cli import output
from fastgcd._cli.text import bulk
from fastgcd._native import ffi, lib


def load(path):
    """Returns a substitute for `lib` that takes its text functions from the library at `path`."""
    library, other = ctypes.CDLL(path), SimpleNamespace()
    for name in dir(lib):
        value = getattr(lib, name)
        if name.startswith("fg_") and hasattr(library, name):
            address = ctypes.cast(getattr(library, name), ctypes.c_void_p).value
            value = ffi.cast(ffi.typeof(value), address)
        setattr(other, name, value)
    return other


def exact(data):
    """Copies data to an allocation of exactly its size, so that reading past the end is caught."""
    block = ffi.new("uint8_t[]", len(data))
    ffi.memmove(block, data, len(data))
    return block


def guarded(function, at):
    def call(*arguments):
        text = exact(ffi.buffer(arguments[at], arguments[at + 1])[:])
        return function(*arguments[:at], text, *arguments[at + 1 :])

    return call


def check_noise(draw, core):
    """Calls the C readers directly on random bytes and formats, which Python might have refused."""
    data = bytes(draw.choices(BYTES, k=draw.randint(0, 14))) + draw.choice([b"\n", b"\r", b""])
    roles = ffi.new("int32_t[]", draw.choices([0, 0, -1, -1, -2], k=draw.randint(1, 3)))
    shape = (len(roles), roles, draw.randint(5, 30), draw.choice(b",\t "), draw.randint(0, 1))
    values, lines = ffi.new("uint64_t[2]"), ffi.new("int64_t[2]")
    for function, before, after in (
        (core.fg_read_rows, [ffi.new("fg_row_format *", shape)], [ffi.new("uint8_t[1]")]),
        (core.fg_read_numbers, [], []),
    ):
        cursor = ffi.new("fg_cursor *")
        assert function(*before, exact(data), len(data), cursor, 2, values, *after, lines) <= 2
        assert cursor.at <= len(data), data


def check_writers(draw):
    value = min(abs(draw.choice(EDGES) + draw.randint(-1, 1)), 2**64 - 1)
    unsigned, power = np.array([value], np.uint64), draw.randint(0, 63)
    prime = draw.choice([2, 3, 97, 509, 521, 99999989, 100000007, 2**64 - 59])
    printed = bytearray()
    with mock.patch.object(output, "_write", printed.extend):
        output.write_rows([unsigned, unsigned.view(np.int64)])
        output.write_factors(
            unsigned, np.full(power, prime, np.uint64), np.array([0, power]), False
        )
    signed = value - (value >> 63 << 64)
    assert printed.decode() == f"{value} {signed}\n{value}:{f' {prime}' * power}\n"


def main(path, seconds, seed=0):
    core = load(path)
    bulk.lib = output.lib = checked = load(path)
    checked.fg_read_rows = guarded(core.fg_read_rows, 1)
    checked.fg_read_numbers = guarded(core.fg_read_numbers, 0)
    draw, counts = random.Random(int(seed)), []
    stop = time.process_time() + float(seconds)  # other checks may share the CPU
    while time.process_time() < stop:
        counts.append(check_agreement(draw))
        check_writers(draw)
        for _ in range(20):
            check_noise(draw, core)
    rows, in_bulk = map(sum, zip(*counts, strict=True))
    print(f"{len(counts)} files agree: {rows} rows, {in_bulk} of them read in bulk")
    assert in_bulk > rows / 3


main(*sys.argv[1:])
