"""Compiles and loads the C baseline."""

import os
import shlex
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from cffi import FFI

ffi = FFI()
ffi.cdef("""
    int textbook_build(int limit);
    void textbook_free(void);
    void textbook_power_sums(int n, const int *a, const int *b, int64_t *sums);
""")


@cache
def library() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        built, source = f"{folder}/textbook.so", str(Path(__file__).with_suffix(".c"))
        compiler = shlex.split(os.environ.get("CC", "cc"))
        subprocess.run([*compiler, "-O2", "-shared", "-fPIC", source, "-o", built], check=True)
        return ffi.dlopen(built)
