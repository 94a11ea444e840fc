"""Prints the benchmark's tables as Markdown."""

import argparse
import platform
import re
from importlib.metadata import version
from pathlib import Path

import fastgcd

from . import (
    arrays,
    calls,
    charts,
    commits,
    compiled,
    compilers,
    files,
    growth,
    libraries,
    long_ints,
    losses,
    modular,
    outer,
    primes,
    scalars,
    scale,
    sizes,
    steps,
    tables,
    threads,
    ufuncs,
)

SECTIONS = {
    "small": calls.small,
    "kinds": calls.kinds,
    "lengths": calls.lengths,
    "bulk": calls.bulk,
    "libraries": libraries.wrapped,
    "losses": losses.losses,
    "headline": arrays.headline,
    "arrays": arrays.kernels,
    "shapes": arrays.shapes,
    "uneven": arrays.uneven,
    "sizes": arrays.sizes,
    "sweep": sizes.sweep,
    "ufuncs": ufuncs.ufuncs,
    "scalars": scalars.calls,
    "long": long_ints.long_ints,
    "steps": steps.calls,
    "numba": compiled.compiled,
    "modular": modular.modular,
    "crt": modular.crt,
    "equations": modular.equations,
    "growth": growth.growth,
    "pairs": tables.all_pairs,
    "outer": outer.choice,
    "factoring": tables.factoring,
    "windows": tables.windows,
    "primes": primes.windows,
    "building": scale.building,
    "files": files.files,
    "scale": scale.scale,
    "compilers": compilers.compilers,
    "threads": threads.small_calls,
}


def cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    fields = dict(
        re.findall(r"^(.+?)\s*: (.*)$", info.read_text() if info.exists() else "", re.MULTILINE)
    )
    if "model name" not in fields:
        return platform.processor() or platform.machine()
    megahertz = float(fields.get("cpu MHz", 0))
    return f"{fields['model name']} (model {fields.get('model')}, {megahertz / 1000:.1f} GHz)"


def main() -> None:
    names = [*SECTIONS, "charts"]
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument(
        "--charts",
        type=Path,
        default=Path("build/charts"),
        metavar="FOLDER",
        help="default: %(default)s",
    )
    parser.add_argument(
        "--against",
        metavar="COMMIT",
        help="compare the kernels with those of a commit; then no section is run by default",
    )
    parser.add_argument(
        "--rows", default="", metavar="REGEX", help="with --against, run only the rows that match"
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - set(names):
        parser.error(f"no section is named {', '.join(unknown)}")
    fastgcd.set_threads(1)
    peers = ", ".join(
        f"{name} {version(name)}"
        for name in ("numpy", "gmpy2", "python-flint", "numba", "sympy", "galois")
    )
    print(f"{cpu_name()}, {fastgcd.isa()}, one thread unless stated.")
    print(f"Python {platform.python_version()}, {peers}.")
    if options.against:
        commits.against(options.against, options.rows)
    for name in options.sections or ([] if options.against else names):
        if name == "charts":
            print()
            charts.draw(options.charts, cpu_name())
        else:
            SECTIONS[name]()


main()
