"""Implements the option --quick of pytest, which tests the core in a fraction of the time.

Every test of the core runs, but on only a few of its cases and of Hypothesis's examples. A test
that needs an optional library is left out.
"""

import random
import re
import sys
import tomllib
from collections import defaultdict

import pytest
from hypothesis import settings
from support import ROOT

CORE = {"entry", "functions", "kernels", "primes", "table"}
CASES = 2
EXAMPLES = 10


class Quick:
    def __init__(self):
        project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
        requirements = project["optional-dependencies"]["libraries"]
        self.libraries = {re.match(r"\w+", each)[0] for each in requirements}

    def pytest_configure(self):
        settings.register_profile("few", settings(), max_examples=EXAMPLES)
        settings.load_profile("few")
        sys.meta_path.insert(0, self)

    def find_spec(self, name, path, target=None):
        """Hides the optional libraries from imports, so that the tests which need one skip."""
        if name in self.libraries:
            raise ModuleNotFoundError("--quick leaves it out", name=name)

    def pytest_ignore_collect(self, collection_path):
        is_subject = collection_path.parent == ROOT / "tests" and collection_path.is_dir()
        return True if is_subject and collection_path.name not in CORE else None

    @pytest.hookimpl(trylast=True)  # so that the sample is drawn from what -k has chosen
    def pytest_collection_modifyitems(self, config, items):
        cases = defaultdict(list)
        for item in items:
            cases[item.nodeid.partition("[")[0]].append(item)
        # A test's name is the seed, so that every process and every run draws the same cases.
        kept = {
            item
            for name, group in cases.items()
            for item in random.Random(name).sample(group, min(CASES, len(group)))
        }
        config.hook.pytest_deselected(items=[item for item in items if item not in kept])
        items[:] = [item for item in items if item in kept]
