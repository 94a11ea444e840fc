"""Compiles the library that build_ffi.py describes. Everything else is in pyproject.toml.

Linux and macOS use the system's compiler. Windows uses Zig, and so does scripts/wheels, which sets
FASTGCD_BUILD_FOR to a wheel's platform tag, and FASTGCD_BUILD_NUMPY to its NumPy headers.

If FASTGCD_BUILD_OBJECTS names a folder, the system's compiler keeps its object files there, and
compiles a file again only when it has to. The scripts set that.
"""

import copy
import functools
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import setup
from setuptools.command.build_ext import build_ext

ZIG_TARGETS = {
    "manylinux_2_17_x86_64": "x86_64-linux-gnu.2.17",
    "manylinux_2_17_aarch64": "aarch64-linux-gnu.2.17",
    "win_amd64": "x86_64-windows-gnu",
    "macosx_11_0_arm64": "aarch64-macos.11.0",
    "macosx_11_0_x86_64": "x86_64-macos.11.0",
}
HOST = sysconfig.get_platform().replace("-", "_")
ZIG_TAG = os.environ.get("FASTGCD_BUILD_FOR") or (HOST if HOST.startswith("win") else "")
KEPT_OBJECTS = os.environ.get("FASTGCD_BUILD_OBJECTS", "")
# A free-threaded Python cannot load the abi3 library, so it gets one that is for its version alone.
IS_FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))


def compile_all(compile_one: Callable[[str], list[str]], sources: list[str]) -> list[str]:
    """Compiles on every CPU, and returns the object files. The slow kernel files go first."""
    in_order = sorted(sources, key=lambda source: Path(source).parent.name != "simd")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [each for objects in pool.map(compile_one, in_order) for each in objects]


@functools.cache
def checksum(path: str) -> str | None:
    """Returns a checksum of a file as this build first saw it, or None if there is no such file."""
    return hashlib.sha256(Path(path).read_bytes()).hexdigest() if os.path.isfile(path) else None


def files_read(dependency_file: Path) -> list[str]:
    """Returns the files that the compiler has listed, as the prerequisites of a rule for Make."""
    rule = os.fsdecode(dependency_file.read_bytes()).replace("\\\n", " ").replace("$$", "$")
    names = re.findall(r"(?:\\ |\S)+", rule.partition(": ")[2])
    return [re.sub(r"\\([ #])", r"\1", name) for name in names]


def folder_for_settings(compiler: Any, options: dict[str, Any]) -> Path:
    """Returns a folder for object files that is used only with this compiler and these flags."""
    # With -v, a compiler tells its version, where it looks for headers, and what "native" means.
    command = [*compiler.compiler_so, "-v", "-E", "-x", "c", os.devnull]
    identity = subprocess.run(command, capture_output=True).stderr
    flags = [options[name] for name in ("include_dirs", "macros", "debug", "extra_postargs")]
    settings = repr([identity, command, compiler.include_dirs, compiler.macros, flags])
    return Path(KEPT_OBJECTS, hashlib.sha256(settings.encode()).hexdigest()[:16])


def compile_changed(
    compiler: Any, sources: list[str], options: dict[str, Any], force: bool
) -> list[str]:
    """Compiles the sources that have no up-to-date object file, and returns all object files.

    Beside each object file lies a record, with a checksum of every file that went into it.
    """
    folder = str(folder_for_settings(compiler, options))
    options = options | {"output_dir": folder, "extra_preargs": ["-MD"]}
    # Take the checksums first, so that the next build notices an edit that is made during this one.
    for path in sources + options["depends"]:
        checksum(path)

    def compile_one(source: str) -> list[str]:
        (output,) = compiler.object_filenames([source], output_dir=folder)
        record = Path(output).with_suffix(".json")
        if force or not is_up_to_date(output, record):
            record.unlink(missing_ok=True)
            compiler.compile([source], **options)
            paths = files_read(record.with_suffix(".d"))
            record.write_text(json.dumps({path: checksum(path) for path in paths}))
        return [output]

    return compile_all(compile_one, sources)


def is_up_to_date(output: str, record: Path) -> bool:
    try:
        recorded = json.loads(record.read_bytes())
    except (OSError, ValueError):  # the file was never compiled, or the build was stopped
        return False
    is_unchanged = all(old and old == checksum(path) for path, old in recorded.items())
    return is_unchanged and os.path.exists(output)


def zig(*arguments: object) -> None:
    command = [sys.executable, "-m", "ziglang", *map(str, arguments)]
    if subprocess.call(command):
        raise SystemExit(f"This command failed: {shlex.join(command)}")


def python_headers(work: Path) -> Path:
    """Copies this Python's headers, with a pyconfig.h that suits any target. Returns the folder."""
    headers = work / "include"
    shutil.copytree(sysconfig.get_path("include"), headers, dirs_exist_ok=True)
    config = Path("csrc/python/zig_pyconfig.h").read_bytes()
    if IS_FREE_THREADED:
        config = b"#define Py_GIL_DISABLED 1\n" + config
    (headers / "pyconfig.h").write_bytes(config)
    return headers


def python_import_library(objects: list[str], work: Path) -> Path:
    """Makes an import library that lists the Python symbols which the object files use.

    It tells the linker that Python's DLL has them, so the build needs no Python for Windows.
    """
    dll = "python{}{}t.dll".format(*sys.version_info) if IS_FREE_THREADED else "python3.dll"
    code = b"".join(Path(each).read_bytes() for each in objects)
    names = sorted(set(re.findall(rb"__imp_(_?Py\w+)\0", code)))
    (work / "python3.def").write_bytes(b"\n".join([f"LIBRARY {dll}".encode(), b"EXPORTS", *names]))
    zig("dlltool", "-m", "i386:x86-64", "-d", work / "python3.def", "-l", work / "python3.lib")
    return work / "python3.lib"


def build_with_zig(extension: Any, work: Path, library: Path) -> None:
    target = ZIG_TARGETS[ZIG_TAG]
    cc = ["cc", "-target", target, "-mcpu=baseline", "-Qunused-arguments"]
    flags = [*shlex.split(os.environ.get("CFLAGS", "")), *extension.extra_compile_args, "-DNDEBUG"]
    flags += [f"-D{name}={value}" for name, value in extension.define_macros]
    flags += ["-Xclang", "-O3"]  # Zig turns a plain -O3 into -O2
    if not ZIG_TAG.startswith("macosx"):  # the macOS ABI requires frame pointers
        flags += ["-fomit-frame-pointer"]
    flags += [f"-I{folder}" for folder in (python_headers(work), *extension.include_dirs)]

    def compile_one(source: str) -> list[str]:
        output = work / ("-".join(Path(source).parts[-2:]) + ".o")
        zig(*cc, *flags, "-fPIC", "-c", source, "-o", output)
        return [str(output)]

    objects = compile_all(compile_one, extension.sources)
    link = ["-shared", "-s", *extension.extra_link_args]
    if ZIG_TAG.startswith("win"):
        link += [python_import_library(objects, work), f"-Wl,--out-implib,{work / 'unused.lib'}"]
    elif ZIG_TAG.startswith("macosx"):
        link += ["-undefined", "dynamic_lookup"]
    library.parent.mkdir(parents=True, exist_ok=True)
    zig(*cc, *objects, *link, "-o", library)


class BuildExtension(build_ext):  # type: ignore[misc]
    force: bool

    def get_ext_filename(self, fullname: str) -> str:
        """Returns a file name for the library that every Python from 3.11 on looks for.

        From 3.15 on, the default name includes the platform of the machine that builds it.
        """
        if IS_FREE_THREADED:
            return str(super().get_ext_filename(fullname))
        suffix = ".pyd" if ZIG_TAG.startswith("win") else ".abi3.so"
        return os.path.join(*fullname.split(".")) + suffix

    def build_extension(self, extension: Any) -> None:
        if IS_FREE_THREADED:
            # Replace the macros that cffi sets. On 3.15 they select a limited API that lacks
            # functions we need. On 3.14 they give this macro a different value than cffi's
            # generated code does.
            extension.define_macros = [("_CFFI_NO_LIMITED_API", "")]
        if ZIG_TAG:
            library = Path(self.get_ext_fullpath(extension.name))
            build_with_zig(extension, Path(self.build_temp), library)
            return
        serial, force = copy.copy(self.compiler), self.force

        def compile_sources(sources: list[str], **options: Any) -> list[str]:
            if KEPT_OBJECTS:
                return compile_changed(serial, sources, options, force)
            return compile_all(lambda source: serial.compile([source], **options), sources)

        self.compiler.compile = compile_sources
        # Left to itself, setuptools keeps a library that is newer than the sources, even if a flag
        # has changed or a source is gone.
        self.force = self.compiler.force = True
        super().build_extension(extension)


if IS_FREE_THREADED and sys.version_info < (3, 14):
    raise SystemExit(
        "fastgcd needs 3.14 or later for free threading; use that, or Python with the GIL."
    )
if ZIG_TAG and ZIG_TAG not in ZIG_TARGETS:
    raise SystemExit(f"fastgcd cannot be built for {ZIG_TAG}; on Windows, use an x86-64 Python.")

setup(
    cffi_modules=["build_ffi.py:builder"],
    cmdclass={"build_ext": BuildExtension},
    options={
        "bdist_wheel": {
            "py_limited_api": False if IS_FREE_THREADED else "cp311",
            "plat_name": ZIG_TAG or None,
        }
    },
)
