"""Binds the C core as fastgcd._core, with cffi in API mode. setup.py runs this."""

from pathlib import Path

from cffi import FFI

ROOT = Path(__file__).resolve().parent
FLAGS = ["-std=gnu11", "-O3", "-g0", "-fvisibility=hidden"]


def files(*patterns: str) -> list[str]:
    return sorted(str(path.relative_to(ROOT)) for each in patterns for path in ROOT.glob(each))


HEADERS = files("csrc/*.h", "csrc/simd/*.h")

builder = FFI()
header = (ROOT / "csrc/fastgcd.h").read_text(encoding="utf-8")
builder.cdef("\n".join(line for line in header.splitlines() if not line.startswith("#")))
builder.set_source(
    "fastgcd._core",
    '#include "fastgcd.h"',
    sources=files("csrc/*.c", "csrc/simd/*.c"),
    depends=HEADERS,
    include_dirs=["csrc"],
    libraries=["m"],
    extra_compile_args=FLAGS,
    py_limited_api=True,
)
