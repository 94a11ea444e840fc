"""Every example in the manual and the docstrings runs, and every link leads somewhere."""

import doctest
import os
import pydoc
import re
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from support import ROOT, output_of

import fastgcd

PAGES = {
    str(page.relative_to(ROOT)): page for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"][
    "optional-dependencies"
]
OPTIONAL = [re.match(r"\w+", each)[0] for each in EXTRAS["libraries"]]


def pages_with(text):
    return sorted(name for name, page in PAGES.items() if text in page.read_text("utf-8"))


def run_examples(text, name, names):
    for library in OPTIONAL:
        if re.search(rf"^ *>>> (import|from) .*\b{library}\b", text, re.MULTILINE):
            pytest.importorskip(library)
    examples = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", pages_with(">>> "))
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(PAGES[name].read_text("utf-8"), name, {})


@pytest.mark.parametrize("name", [n for n in fastgcd.__all__ if ">>>" in vars(fastgcd)[n].__doc__])
def test_docstrings(name):
    run_examples(getattr(fastgcd, name).__doc__, name, dict(vars(fastgcd)))


@pytest.mark.parametrize("name", ["reduce", "accumulate", "outer", "reduceat", "at"])
def test_a_method_is_listed_and_has_an_example(name):
    assert name in dir(fastgcd.lcm)
    assert "Ellipsis" not in pydoc.render_doc(getattr(fastgcd.gcd, name))
    run_examples(getattr(fastgcd.gcd, name).__doc__, name, {**vars(fastgcd), "np": np})


@pytest.mark.parametrize("name", pages_with("```console"))
def test_shell_examples(name, tmp_path):
    examples = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", PAGES[name].read_text("utf-8"), re.M)
    assert examples
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    for command, expected in examples:
        done = subprocess.run(
            command,
            shell=True,
            cwd=tmp_path,
            env={**os.environ, "PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.stdout + done.stderr == expected


def test_the_three_steps_of_the_readme(tmp_path):
    """Runs its command, and then its first calls in a new process, which must open that table."""
    readme = PAGES["README.md"].read_text("utf-8")
    script, limit = re.search(r"^(scripts/precompute) (\S+)", readme, re.M).groups()
    command = [sys.executable, ROOT / script, limit]
    subprocess.run(command, env={**os.environ, "FASTGCD_CACHE": str(tmp_path)}, check=True)
    code = """
        import doctest, sys
        calls = doctest.DocTestParser().get_doctest(sys.argv[1], {}, "README", None, 0)
        failed, _ = doctest.DocTestRunner().run(calls, clear_globs=False)
        print(failed, calls.globs["tables"].limit)
    """
    calls = readme.partition("```pycon")[2].partition("```")[0]
    assert output_of(code, calls, FASTGCD_CACHE=str(tmp_path)) == f"0 {float(limit):.0f}"


def test_links():
    for page in PAGES.values():
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
            assert (page.parent / target).exists()
            if anchor:
                heading = f"# {anchor.replace('-', ' ')}\n"
                assert heading in (page.parent / target).read_text("utf-8").lower()
    readme = PAGES["README.md"].read_text("utf-8")
    assert [name for name in PAGES if f"({name})" not in readme] == ["README.md"]
