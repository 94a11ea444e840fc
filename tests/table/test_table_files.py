"""The file format, and what open and verify make of bad files."""

import hashlib
import math
import os
import struct
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, each, grid, not_on_windows, triple

from fastgcd import TableError, Tables, set_threads
from fastgcd._tables.format import MAX_LIMIT, Layout, parse_header

FORMAT_1 = ROOT / "tests/data/format-1.npy"
WHOLE = FORMAT_1.read_bytes()


def test_a_file_of_format_1_opens_whole():
    with Tables.open(FORMAT_1) as tables:
        tables.verify()
        assert (tables.limit, tables.path) == (1000, FORMAT_1)
        assert [*map(tables.decompose, range(1, 1001))] == [*map(triple, range(1, 1001))]
        pairs = grid(range(1001), range(0, 1001, 7))
        assert each(tables.gcd, pairs) == each(math.gcd, pairs)


def test_the_file_is_what_the_format_page_says(tmp_path):
    path = Tables.build(tmp_path / "t.npy", 1000).path
    assert path.read_bytes() == WHOLE
    assert np.load(path, mmap_mode="r", allow_pickle=False).tobytes() == WHOLE[128:]
    fields = struct.unpack_from("<8sIIQQQQQII", WHOLE, 128)
    assert fields[:8] == (b"FASTGCD\0", 1, 31, 1000, 192, 256, 704, 500)
    assert fields[8:] == (zlib.crc32(WHOLE[192:]), zlib.crc32(WHOLE[:188]))
    triangle = [math.gcd(f, r) for f in range(1, 32, 2) for r in range(f)]
    assert np.frombuffer(WHOLE, "<u2", 256, 192).tolist() == triangle
    factors = np.frombuffer(WHOLE, "<u2", offset=704).reshape(-1, 2)
    assert factors.tolist() == [list(triple(n)[:2]) for n in range(1, 1001, 2)]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_table_has_the_same_bytes_on_every_system(tmp_path, threads):
    """The digest comes from Linux on x86-64."""
    set_threads(threads)
    digest = hashlib.sha256(Tables.build(tmp_path / "t.npy", 10**7).path.read_bytes())
    assert digest.hexdigest() == "22e95b2284e9eaead62a77077e20338f4b180c70f3ea51332b22c81f658f18f2"


@pytest.mark.parametrize("limit", [10**6, 10**6 + 2001, 10**8, MAX_LIMIT])
def test_size_and_alignment(limit):
    layout = Layout(limit)
    assert layout.size < 2.51 * limit
    assert layout.triangle_offset % 64 == layout.factors_offset % 64 == 0
    assert parse_header(layout.header(5), layout.size, None)[0].limit == limit


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "not a fastgcd table"),
        (b"a,b\n" * 100, "not a fastgcd table"),
        (WHOLE[:128] + bytes(len(WHOLE) - 128), "not a fastgcd table"),
        (WHOLE[:150], "truncated"),
        (WHOLE[:-1], "truncated"),
        (WHOLE + b"\0", "too long"),
        (WHOLE[:136] + b"\2" + WHOLE[137:], "version 2.*upgrade fastgcd"),
        (WHOLE[:144] + b"\xe7" + WHOLE[145:], "damaged header"),
    ],
    ids=range(8),
)
def test_a_bad_file_says_how_to_rebuild(tmp_path, content, problem):
    (tmp_path / "t.npy").write_bytes(content)
    with pytest.raises(TableError, match=f"{problem}.*fastgcd precompute"):
        Tables.open(tmp_path / "t.npy")


def test_paths_that_are_not_files(tmp_path):
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path, *tmp_path.iterdir()):
        with pytest.raises(TableError, match="not a regular file"):
            Tables.open(path)
        with pytest.raises(FileExistsError):
            Tables.build(path, 10)
    with pytest.raises(FileNotFoundError, match="precompute"):
        Tables.open(tmp_path / "absent")
    with pytest.raises(TypeError, match="path must be"):
        Tables.build(1000)
    with pytest.raises(TypeError, match=r"Tables\.open"):
        Tables(FORMAT_1)


def test_verify_finds_any_changed_byte(tmp_path):
    tables = Tables.build(tmp_path / "t.npy", 200)
    content = np.memmap(tables.path, np.uint8, "r+")
    for position in range(content.size):
        content[position] ^= 1 << position % 8
        with pytest.raises(TableError):
            tables.verify()
        content[position] ^= 1 << position % 8
    tables.verify()


@given(
    st.dictionaries(st.integers(0, 191), st.integers(0, 255), max_size=9),
    st.integers(0, 192) | st.just(192),
    st.integers(0, 2**64) | st.just(len(WHOLE)),
    st.booleans(),
)
def test_the_header_parser_accepts_nothing_inconsistent(changes, length, size, resealed):
    header = bytearray(WHOLE[:192])
    for position, byte in changes.items():
        header[position] = byte
    if resealed:
        header[188:] = struct.pack("<I", zlib.crc32(header[:188]))
    # Only the body's checksum is free, and only if the header's own was made to match.
    valid = header[:184] == WHOLE[:184] and (resealed or header == WHOLE[:192])
    if valid and (length, size) == (192, len(WHOLE)):
        assert parse_header(bytes(header), size, "t")[0].limit == 1000
    else:
        with pytest.raises(TableError):
            parse_header(bytes(header[:length]), size, "t")


@pytest.mark.parametrize("damage", ["zeros", "ones", "noise", "small noise"])
@pytest.mark.parametrize("limit", [1, 9, 1000, 300_000])
def test_a_damaged_body_gives_no_crash_or_hang(isa, tmp_path, damage, limit):
    path, random = Tables.build(tmp_path / "t.npy", limit).path, np.random.default_rng(0)
    body = np.memmap(path, np.uint16, "r+", 192)
    low, high = {"zeros": (0, 0), "ones": (65535, 65535), "noise": (0, 65535)}.get(damage, (0, 9))
    body[:] = random.integers(low, high + 1, body.size)
    tables, n = Tables.open(path), random.integers(1, limit + 1, 2000, np.int64)
    others = [
        n[::-1],
        n.astype("i4"),
        random.integers(0, 2**32, n.size, "u4"),
        random.integers(0, 2**63, n.size),
    ]
    calls = [(method, n.astype(b.dtype), b) for method in (tables.gcd, tables.lcm) for b in others]
    lookups = (tables.is_prime, tables.totient, tables.mobius, tables.smallest_prime_factor)
    calls += [(method, n) for method in (tables.decompose, tables.prime_factors, *lookups)]
    calls += [(method, n * 4099 * 4111) for method in (tables.prime_factors, *lookups)]
    calls += [
        (method, n, n) for method in (tables.gcd_outer, tables.gcd_power_sums, tables.gcd_histogram)
    ]
    for value in n[:200].tolist():
        calls += [
            (method, value) for method in (tables.factorize, tables.totient, tables.decompose)
        ]
        calls += [(tables.gcd, value, 2**40 + value), (tables.lcm, value, limit)]
    for method, *arguments in calls:
        with suppress(OverflowError, TableError):
            assert method(*arguments) is not None
    with pytest.raises(TableError, match="checksum"):
        tables.verify()


@not_on_windows("lets nobody cut a mapped file short")
def test_a_file_cut_short_while_open_is_noticed(tmp_path):
    tables = Tables.build(tmp_path / "t.npy")
    os.truncate(tables.path, 100)
    for call in (
        tables.verify,
        lambda: tables.gcd_outer([999_999], [3]),
        lambda: tables.is_prime(np.array([999_999])),
        lambda: tables.totient([999_999]),
    ):
        with pytest.raises(TableError, match="changed size"):
            call()
