"""Draws speed against bit width and against array length."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import fastgcd
from fastgcd._native import available_isas

from . import harness as h
from . import long_ints
from .scalars import flint_loop, gmpy2_loop, numba_binary_gcd


def _save(
    path: Path, title: str, x_label: str, xs: list[int], lines: dict[str, list[float]], log_x: bool
) -> None:
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for name, seconds in lines.items():
        style = "-" if name.startswith("fastgcd") else "--"
        axes.plot(xs, [each * 1e9 for each in seconds], style, marker=".", label=name)
    axes.set(
        xlabel=x_label,
        ylabel="ns a pair (lower is better)",
        yscale="log",
        xscale="log" if log_x else "linear",
    )
    axes.yaxis.set_major_formatter("{x:g}")
    _finish(figure, path, title)


def _finish(figure: Figure, path: Path, title: str) -> None:
    (axes,) = figure.axes
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)
    print(f"Wrote {path}")


def _same(found: Any, expected: Any) -> bool:
    return bool(found.tolist() == list(map(int, expected)))


def _short_arrays(n: int) -> tuple[h.Result, int]:
    """Times many calls, each on its own data, so that no branch predictor learns the answers."""
    calls = max(1, min(2000, h.MILLION // n))

    def run(function: h.Call) -> h.Call:
        return lambda a, b: [function(x, y) for x, y in zip(a, b, strict=True)]

    def data() -> Any:
        return [list(h.below(h.MILLION, n=calls * n).reshape(calls, n)) for _ in "ab"]

    return h.compare(run(fastgcd.gcd), run(np.gcd), data), calls


def _long_ints(path: Path, machine: str) -> None:
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes, widths = figure.subplots(), list(long_ints.TARGETS)
    for style, (build, ratios) in zip(
        ["-", "--"], long_ints.ratios_by_build().items(), strict=False
    ):
        for color, (name, points) in enumerate(ratios.items()):
            axes.plot(widths, points, f"C{color}.{style}", label=f"{name}, {build}")
    axes.axhline(1, color="black", linewidth=0.8)
    axes.set(xlabel="bits in each operand", ylabel="times faster", xscale="log", ylim=(0, None))
    axes.set_xticks(widths, map(str, widths), fontsize=8)
    axes.minorticks_off()
    _finish(figure, path, f"Random ints, against the faster of math and gmpy2\n{machine}")


def draw(folder: Path, machine: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    _long_ints(folder / "speed-on-long-ints.png", machine)
    widths = [4, 8, 12, 16, 20, 22, 24, 28, 32, 40, 48, 51, 56, 60, 63]
    lines: dict[str, list[float]] = {}
    for bits in widths:
        for isa in available_isas():
            with h.instruction_set(isa):
                result = h.compare(fastgcd.gcd, np.gcd, h.pairs(2**bits), rounds=3)
            lines.setdefault(f"fastgcd, {isa}", []).append(result.ours / h.MILLION)
        lines.setdefault("np.gcd", []).append(result.peer / h.MILLION)
        for name, peer in (
            ("Numba binary gcd", numba_binary_gcd),
            ("gmpy2 loop", gmpy2_loop),
            ("python-flint loop", flint_loop),
        ):
            result = h.compare(fastgcd.gcd, peer, h.pairs(2**bits, n=50_000), _same, 3)
            lines.setdefault(name, []).append(result.peer / 50_000)
    title = f"gcd of random int64 pairs, one thread\n{machine}"
    _save(folder / "speed-by-width.png", title, "bits in each operand", widths, lines, False)

    lengths = [1, 3, 10, 30, 100, 300, 1000, 10**4, 10**5, 10**6, 10**7]
    lines = {f"fastgcd, {fastgcd.isa()}": [], "np.gcd": []}
    for n in lengths:
        result, calls = _short_arrays(n)
        for points, seconds in zip(lines.values(), result, strict=True):
            points.append(seconds / calls / n)
    title = f"gcd of random int64 pairs below a million, one thread\n{machine}"
    _save(folder / "speed-by-length.png", title, "pairs in one call", lengths, lines, True)
