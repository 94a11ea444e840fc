"""setup.py compiles a file again exactly when something that goes into it has changed."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, not_on_windows

pytestmark = not_on_windows("builds with Zig, which has a cache of its own")

ALL = {"one.c", "two.c", "_core.c"}
FILES = {
    "build_ffi.py": """
import cffi
builder = cffi.FFI()
builder.cdef("int one(void);")
builder.set_source("tiny._core", "int one(void);", sources=["one.c", "two.c"])
""",
    "tiny/__init__.py": "",
    "one.c": '#include "outer.h"\nint one(void) { return VALUE; }\n',
    "two.c": "int two(void) { return 2; }\n",
    "outer.h": '#include "an odd #$ name.h"\n',
    "an odd #$ name.h": "#ifndef VALUE\n#define VALUE 1\n#endif\n",
    "cc": '#!/bin/sh\necho "$@" >>calls\nexec cc "$@"\n',
}


class Project:
    """A library of two small files, which the real setup.py builds."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "tiny").mkdir()
        for name, text in FILES.items():
            (folder / name).write_text(text)
        (folder / "cc").chmod(0o755)
        shutil.copy(ROOT / "setup.py", folder)

    def edit(self, name, old, new):
        """Changes a file but not its date, as unpacking an archive may."""
        path = self.folder / name
        before = path.stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def python(self, *arguments, flags=""):
        settings = {"FASTGCD_BUILD_OBJECTS": "objects", "CC": "./cc", "CFLAGS": flags}
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=self.folder,
            env=os.environ | settings,
            capture_output=True,
            text=True,
            check=True,
        ).stdout

    def build(self, *options, flags=""):
        """Returns the files that were compiled, and the value that the library then gives."""
        calls = self.folder / "calls"
        calls.write_text("")
        self.python("setup.py", "build_ext", "--inplace", *options, flags=flags)
        words = calls.read_text().split()
        compiled = {name for name in ALL if any(word.endswith(name) for word in words)}
        return compiled, int(self.python("-c", "from tiny._core import lib; print(lib.one())"))


@pytest.fixture
def project(tmp_path):
    pytest.importorskip("setuptools")
    project = Project(tmp_path)
    assert project.build() == (ALL, 1)
    return project


def test_a_changed_file(project):
    assert project.build() == (set(), 1)
    project.edit("an odd #$ name.h", "VALUE 1", "VALUE 3")
    assert project.build() == ({"one.c"}, 3)
    project.edit("one.c", "return VALUE", "return no such thing")
    with pytest.raises(subprocess.CalledProcessError):
        project.build()
    project.edit("one.c", "no such thing", "-VALUE")
    assert project.build() == ({"one.c"}, -3)


def test_changed_settings(project):
    assert project.build(flags="-DVALUE=5") == (ALL, 5)
    assert project.build() == (set(), 1)
    assert project.build("--force") == (ALL, 1)
    project.edit("cc", "exec cc", "echo version 2 >&2; exec cc -DVALUE=7")
    assert project.build() == (ALL, 7)
