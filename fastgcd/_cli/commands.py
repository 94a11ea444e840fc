"""Implements each command. Results go to standard output, and errors are raised."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

import fastgcd

from .._errors import brief, byte_size
from .._tables import cache
from .._tables.build import build_file
from .._tables.format import DEFAULT_LIMIT, MAX_LIMIT, VERSION, Layout, checked_limit
from .._tables.lifecycle import absolute
from .._tables.tables import Tables
from . import npy, text
from .batches import Answer, Batch, as_column
from .output import write_lines
from .results import Results, Totals
from .source import open_source, progress_bar
from .strays import StrayRows
from .text.cells import meant_as_number, parse_integer, parse_rational
from .text.layout import DELIMITERS

_COLUMNS_NEEDED = {"exgcd": 2, "modinv": 2, "factor": 1}
_LARGEST_UNASKED = 10**7  # a 25 MB table, built in a moment


def _tables_for(largest: int, path: str | None) -> Tables:
    """Returns a table whose limit is at least `largest`.

    It builds a missing table only if that is small, and otherwise tells the user to run precompute.
    """
    if largest > MAX_LIMIT:
        raise ValueError(f"{brief(largest)} is above {MAX_LIMIT}, the largest limit of a table")
    if path is None and largest <= _LARGEST_UNASKED:
        return Tables.default(DEFAULT_LIMIT if largest <= DEFAULT_LIMIT else _LARGEST_UNASKED)
    if path is None and cache.find(largest):
        return Tables.default(largest)
    if path is not None:
        tables = Tables.open(path)
        if tables.limit >= largest:
            return tables
    raise ValueError(
        f"{largest} needs a larger table ({byte_size(Layout(largest).size)}); build it with "
        f"`fastgcd precompute --limit {largest}{' --output FILE' if path else ''}`"
    )


def _describes_a_table(options: Namespace) -> bool:
    """Says whether any option was given that describes the rows and columns of a file."""
    return bool(options.columns is not None or options.delimiter or options.skip_lines)


def _on_arguments(options: Namespace) -> None:
    if _describes_a_table(options):
        raise ValueError("--columns, --delimiter and --skip-lines go with --file")
    name = options.command
    parse = parse_rational if name in ("gcd", "lcm") else parse_integer
    try:
        values: list[Any] = [*map(parse, options.values)]
    except ValueError as error:
        if all(map(meant_as_number, options.values)):
            raise
        raise ValueError(f"{error} (to read a file, use --file)") from None
    if name in ("gcd", "lcm"):
        result = getattr(fastgcd, name)(*values)
        # str() would give a small Decimal an exponent.
        write_lines([f"{result:f}" if isinstance(result, Decimal) else result])
    elif name == "exgcd" and len(values) >= 2:
        write_lines([" ".join(map(str, fastgcd.exgcd(*values)))])
    elif name == "modinv" and len(values) == 2:
        Results(options).answer(Batch([as_column([value]) for value in values]))
    elif name == "factor":
        Results(options).answer(Batch([as_column(values)]))
    else:
        more = " or more" if name == "exgcd" else ""
        raise ValueError(f"{name} takes 2 integers{more}, not {len(values)}")


def _on_file(options: Namespace, answer: Answer) -> text.Table | None:
    """Calls `answer` on each batch of the input. Returns the Table, if it was a text table."""
    needed = _COLUMNS_NEEDED.get(options.command)
    is_bare = options.file is None and not options.values
    name = "-" if options.file is None else options.file
    with open_source(name, is_live=not options.reduce) as source:
        if source.signature.startswith(npy.MAGIC):
            for batch in npy.read_batches(source, options.columns, needed):
                answer(batch)
        elif is_bare and not _describes_a_table(options):
            text.read_numbers(source, answer)
        else:
            table = text.Table(source, options.columns, needed, answer)
            table.read(DELIMITERS.get(options.delimiter), options.skip_lines)
            return table
    return None


def _reduce_file(options: Namespace) -> None:
    totals, strays = Totals(options.command), StrayRows(options.columns is not None)

    def answer(batch: Batch) -> None:
        totals.answer(batch)
        strays.see(batch)

    table = _on_file(options, answer)
    totals.write()
    if table:
        strays.warn(table)


def on_rows(options: Namespace) -> None:
    """Runs gcd, lcm, exgcd, modinv or factor, on its arguments or on a file."""
    if options.reduce and options.file is None and options.values != ["-"]:
        raise ValueError("--reduce goes with --file FILE, or with - for standard input")
    inputs = (options.file is not None) + bool(options.values)
    if inputs > 1 or (not inputs and options.command != "factor"):
        hint = " (--columns takes one word, as in w,h)" if inputs and options.columns else ""
        raise ValueError(f"give either numbers, or --file FILE, or - for standard input{hint}")
    if options.values and options.values != ["-"]:
        _on_arguments(options)
    elif options.reduce:
        _reduce_file(options)
    else:
        _on_file(options, Results(options).answer)


def power_sums(options: Namespace) -> None:
    if options.input and options.file:
        raise ValueError("give one input file, not two")
    with open_source(options.input or options.file or "-") as source:
        numbers = text.read_all(source)
        n = next(numbers, -1)
        if not 0 <= n < 2**61:
            raise ValueError("the input must start with n, the length of a and of b")
        values = list(islice(numbers, 2 * n + 1))
        if len(values) != 2 * n:
            found = "more" if len(values) > 2 * n else len(values)
            raise ValueError(f"n is {n}, so {2 * n} values must follow (a, then b), not {found}")
    tables = _tables_for(max(map(abs, values), default=1), options.table)
    write_lines(tables.gcd_power_sums(values[:n], values[n:], options.modulus).tolist())


def precompute(options: Namespace) -> None:
    limit = checked_limit(options.limit if options.bare_limit is None else options.bare_limit)
    in_cache = options.output is None
    path, size = cache.path_for(limit) if in_cache else absolute(options.output), Layout(limit).size

    @contextmanager
    def progress() -> Iterator[Callable[[int], object]]:
        if sys.stderr:
            sys.stderr.write(f"Writing the tables up to {limit:,}: {byte_size(size)}\n")
        with progress_bar(size) as count:
            yield count

    build_file(path, limit, progress, force=in_cache)
    write_lines([path])


def info(options: Namespace) -> None:
    if options.table is None:
        facts = [
            f"version: {fastgcd.__version__}",
            f"numpy: {np.__version__}",
            f"isa: {fastgcd.isa()}",
            f"threads: {fastgcd.get_threads()}",
            f"cache: {cache.folder()}",
            *(f"table: {cache.path_for(limit)}" for limit in cache.limits()),
        ]
    else:
        with Tables.open(options.table) as tables:
            facts = [f"path: {tables.path}", f"format: {VERSION}", f"limit: {tables.limit}"]
            facts.append(f"size: {byte_size(Layout(tables.limit).size)}")
    write_lines(facts)


def verify(options: Namespace) -> None:
    paths = [*map(cache.path_for, cache.limits())] if options.table is None else [options.table]
    if not paths:
        raise ValueError(f"the cache {cache.folder()} has no table; name a file to verify")
    for path in paths:
        with Tables.open(path) as tables:
            tables.verify()
        write_lines([f"{path}: ok"])
