"""Times the Linux wheel, which Zig builds, against this build, on large arrays."""

from pathlib import Path

import fastgcd

from . import builds
from . import harness as h

TARGET = 0.87  # at most 15% more time


def compilers() -> None:
    with builds.unpacked_wheel() as folder:
        if not folder:
            return
        h.comparison("The wheel, built by Zig, against the local build", "ms")
        with (
            builds.timer(folder) as wheel,
            builds.timer(Path(fastgcd.__file__).parent.parent) as local,
        ):
            for name in builds.large_arrays():
                result = builds.compare(name, fastgcd.isa(), wheel, local)
                h.row(name, "the local build", result, h.MILLION, TARGET)
