"""Parses the command line, runs the command, and turns its errors into messages and a status."""

from __future__ import annotations

import argparse
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NoReturn

from .. import __version__
from .._tables.format import DEFAULT_LIMIT
from . import commands
from .text.cells import is_integer, parse_integer
from .text.layout import DELIMITERS

_NUMBER = re.compile(r"-?\.?\d")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"fastgcd: {' '.join(message.split())} (see `{self.prog} --help`)\n")


def _integer(text: str) -> int:
    try:
        return parse_integer(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _delimiter(text: str) -> str:
    """Returns the name of a delimiter, also where the character itself is given."""
    return next((name for name, mark in DELIMITERS.items() if mark == text), text)


def _limit(text: str) -> int:
    """Reads 1000000, 1e6 or 10**6 exactly, never through a float."""
    plain = text.replace("_", "").replace(" ", "")
    if match := re.fullmatch(r"(\d{1,9})(?:\*\*|\^)(\d{1,2})([+-]\d{1,20})?", plain):
        return int(int(match[1]) ** int(match[2]) + int(match[3] or 0))
    is_number = re.fullmatch(r"-?\d{1,30}((\.\d{0,30})?[eE]\+?\d{1,2})?", plain)
    if is_number and Fraction(plain).denominator == 1:
        return int(Fraction(plain))
    raise argparse.ArgumentTypeError(
        f"write a whole number like 1000000, 1e8 or 10**8, not {text!r}"
    )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="fastgcd", description="Exact gcd, lcm and more, for numbers and files.")
    parser.add_argument("--version", action="version", version=f"fastgcd {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[argparse.Namespace], None], summary: str
    ) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run, reduce=False)
        # Before Python 3.14, argparse would otherwise take -1/2 for an option.
        sub._negative_number_matcher = _NUMBER
        return sub

    def on_rows(name: str, summary: str) -> argparse.ArgumentParser:
        sub = command(name, commands.on_rows, summary)
        kinds, rows = (
            "integers",
            "a text or .npy file of integers, or - for standard input; one result a row",
        )
        if name in ("gcd", "lcm"):
            kinds += ", fractions such as 3/4, decimals such as 0.75"
            rows += f"; for the {name} of a whole column, add --reduce"
            sub.add_argument("--reduce", action="store_true", help=f"the {name} of each column")
        sub.add_argument("values", nargs="*", metavar="N", help=f"{kinds}; - is short for --file -")
        sub.add_argument("--file", help=rows)
        sub.add_argument("--columns", metavar="A,B", help="names, or numbers from 1 (default: all)")
        sub.add_argument(
            "--delimiter",
            type=_delimiter,
            choices=DELIMITERS,
            help="of a text file (default: detect)",
        )
        sub.add_argument(
            "--skip-lines", type=_integer, default=0, metavar="N", help="at the top of a text file"
        )
        return sub

    on_rows("gcd", "the greatest common divisor")
    on_rows("lcm", "the least common multiple")
    on_rows("exgcd", "g x y, with a*x + b*y = g, for a and b; more integers get more coefficients")
    modinv = on_rows("modinv", "the inverse of a modulo m, for a and m")
    modinv.add_argument("--fill", type=_integer, help="print this where there is no inverse")
    factor = on_rows("factor", "the prime factors of each number, or of each on standard input")
    factor.add_argument("--exponents", action="store_true", help="print 2^3 in place of 2 2 2")
    sums = command(
        "power-sums",
        commands.power_sums,
        "for each i, the sum over j of i**j * gcd(a[i], b[j]) modulo --modulus, with i and j from "
        "1 to n; reads n, then the n values of a, then those of b, as in Luogu P5435",
    )
    sums.add_argument("input", nargs="?", metavar="FILE", help="default: standard input")
    sums.add_argument("--file", help="the same as FILE")
    sums.add_argument("--modulus", type=_integer, default=998_244_353, help="default: %(default)s")
    for sub in (factor, sums):
        sub.add_argument("--table", metavar="FILE", help="a table file (default: from the cache)")
    build = command("precompute", commands.precompute, "write a table, for later processes to map")
    limit = build.add_mutually_exclusive_group()
    limit.add_argument(
        "bare_limit",
        nargs="?",
        type=_limit,
        metavar="LIMIT",
        help=f"the largest number in the table, such as 1e8 or 10**8 (default: {DEFAULT_LIMIT})",
    )
    limit.add_argument(
        "--limit", type=_limit, default=DEFAULT_LIMIT, metavar="N", help="the same as LIMIT"
    )
    build.add_argument("--output", metavar="FILE", help="default: in the cache")
    info = command("info", commands.info, "describe a table file, or this installation")
    verify = command("verify", commands.verify, "check every byte of a table file")
    for sub in (info, verify):
        sub.add_argument("table", nargs="?", metavar="FILE", help="default: the cached tables")
    return parser


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Parses the arguments. Unlike argparse, this takes numbers on both sides of an option."""
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if "values" in options and all(is_integer(each) or _NUMBER.match(each) for each in rest):
        options.values += rest
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return options


def _report(message: object, *_: object, **__: object) -> None:
    """Prints an error or a warning as one line. It also serves as `warnings.showwarning`."""
    if sys.stderr:
        sys.stderr.write(f"fastgcd: {' '.join(str(message).splitlines())}\n")


def main(arguments: Sequence[str] | None = None) -> int:
    sys.set_int_max_str_digits(0)  # cells.py has its own limit
    warnings.showwarning = _report
    options = _parse(arguments)
    if sys.stdout is None:
        _report("standard output is closed")
        return 1
    try:
        options.run(options)
    except BrokenPipeError:
        return 141  # as if ended by SIGPIPE
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        _report(
            f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error
        )
        return 1
    except (ArithmeticError, MemoryError, ValueError) as error:
        _report(str(error) or "out of memory")
        return 1
    return 0
