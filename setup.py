"""The two extension modules. Everything else is in pyproject.toml."""

import runpy

from setuptools import Extension, setup

core = runpy.run_path("build_ffi.py")

setup(
    cffi_modules=["build_ffi.py:builder"],
    ext_modules=[
        Extension(
            "fastgcd._scalar",
            ["csrc/python/scalar.c"],
            depends=core["HEADERS"],
            define_macros=[("Py_LIMITED_API", "0x030B0000")],
            extra_compile_args=core["FLAGS"],
            py_limited_api=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
