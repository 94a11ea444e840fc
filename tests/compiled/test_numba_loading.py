"""How Numba finds fastgcd in a new process: the entry point, the cache, and NumPy's place."""

import os
import tomllib
from textwrap import dedent

import pytest
from support import ROOT, output_of

from fastgcd._tables import cache

pytest.importorskip("numba")


@pytest.fixture
def run_installed(tmp_path):
    """Runs a script beside the metadata that an install writes, which a bare checkout lacks."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    target = project["entry-points"]["numba_extensions"]["init"]
    folder = tmp_path / "fastgcd-0.dist-info"
    folder.mkdir()
    (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: fastgcd\nVersion: 0\n")
    (folder / "entry_points.txt").write_text(f"[numba_extensions]\ninit = {target}\n")

    def run(code, *arguments):
        script = tmp_path / "script.py"
        if not script.exists():  # a newer file would outdate Numba's cache
            script.write_text(dedent(code))
        return output_of(
            "import sys; sys.path.insert(0, sys.argv[1]); import script", tmp_path, *arguments
        )

    return run


def test_the_package_compiles_with_no_further_import_and_loads_from_the_cache(run_installed):
    code = """
        import numba, fastgcd.numpy

        @numba.njit("UniTuple(int64, 4)(int64, int64)", cache=True)
        def compiled(a, b):
            g, _, _ = fastgcd.exgcd(a, b)
            return fastgcd.gcd(a, b), fastgcd.lcm(a, b), fastgcd.numpy.lcm(a, b), g

        print(*compiled(12, 18), len(compiled.stats.cache_hits))
    """
    assert [run_installed(code) for _ in range(2)] == ["6 36 36 6 0", "6 36 36 6 1"]


@pytest.mark.parametrize(
    "use",
    [
        "numba.typed.List([tables])",
        "numba.njit((numba.typeof(tables),))(lambda t: t.limit)(tables)",
    ],
)
def test_the_type_of_tables_is_known_before_anything_is_compiled(use):
    code = f"""
        import sys, numba, fastgcd
        tables = fastgcd.Tables.default()
        assert "fastgcd.numba" not in sys.modules
        {use}
        print(numba.njit(lambda each: each[0].gcd(12, 18))(numba.typed.List([tables])))
    """
    assert output_of(code) == "6"


def test_listing_the_attributes_of_tables_does_not_import_numba():
    code = """
        import inspect, sys, fastgcd
        print("gcd" in dict(inspect.getmembers(fastgcd.Tables.default())), "numba" in sys.modules)
    """
    assert output_of(code) == "True False"


@pytest.mark.parametrize("first", ["", "pool.submit(__import__, 'fastgcd.numba')"])
def test_four_threads_make_the_first_call_at_once(first):
    code = f"""
        import threading, numba, fastgcd
        from concurrent.futures import ThreadPoolExecutor

        tables, together = fastgcd.Tables.default(), threading.Barrier(4)
        compiled = numba.njit(nogil=True)(lambda t, n: t.gcd(n, 12) * fastgcd.gcd(n, 2))

        def call(n):
            together.wait()
            return compiled(tables, n)

        with ThreadPoolExecutor(5) as pool:
            {first}
            print(*pool.map(call, range(1, 5)))
    """
    assert output_of(code) == "1 4 3 8"


def test_cached_code_imports_the_package_where_no_entry_point_has(run_installed):
    code = """
        import sys, numba, fastgcd
        if sys.argv[2] == "missing":
            numba.core.entrypoints.init_all = lambda: None

        inner = numba.njit(lambda n: fastgcd.gcd(n, 12))

        @numba.njit(cache=True)
        def direct(n):
            return fastgcd.totient(n)

        @numba.njit(cache=True)
        def indirect(n):
            return inner(n)

        @numba.njit(cache=True, parallel=True)
        def parallel(n):
            total = 0
            for i in numba.prange(n):
                total += fastgcd.gcd(numba.int64(i), 2)
            return total

        for name in sys.argv[3:]:
            print(globals()[name](18), len(globals()[name].stats.cache_hits))
    """
    names = ["direct", "indirect", "parallel"]
    assert run_installed(code, "present", *names).splitlines() == ["6 0", "6 0", "27 0"]
    assert [run_installed(code, "missing", name) for name in names] == ["6 1", "6 1", "27 1"]


def test_the_import_lets_a_stencil_be_the_first_thing_compiled():
    code = """
        import numba, numpy as np, fastgcd.numba
        print(*numba.stencil(lambda a: fastgcd.gcd(a[-1], a[1]))(np.array([4, 0, 6, 9])))
    """
    assert output_of(code) == "0 2 9 0"


def test_a_read_of_a_table_comes_before_its_release(tmp_path):
    """glibc overwrites freed memory under these settings, and the file is unmapped everywhere."""
    code = """
        import sys, numba, fastgcd
        other = fastgcd.Tables.default()

        @numba.experimental.jitclass([("tables", numba.typeof(other))])
        class Holder:
            def __init__(self, tables):
                self.tables = tables

        for read in (lambda t, x: t.limit, lambda t, x: t.gcd(x, 105)):
            read = numba.njit(read, inline="always")

            @numba.njit
            def swap(holder, other, x):
                found = read(holder.tables, x)
                holder.tables = other
                if x < 5:
                    raise ValueError  # which tempts LLVM to read only after this branch
                return 3 * found

            print(swap(Holder(fastgcd.Tables.build(sys.argv[1], 1000)), other, 945))
    """
    settings = {"MALLOC_PERTURB_": "165", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
    assert output_of(code, tmp_path / "t.npy", **settings).split() == ["3000", "315"]


SWAP = "import numpy as np, fastgcd.numpy; np.gcd, np.lcm = fastgcd.numpy.gcd, fastgcd.numpy.lcm"
COMPILE = "import numba; numba.njit(lambda: 0)()"


@pytest.mark.parametrize(
    "start", [[SWAP], ["import numba", SWAP], [COMPILE, SWAP]], ids=["first", "second", "late"]
)
def test_the_ufuncs_compile_in_numpys_place(run_installed, start):
    code = f"""
        {"; ".join(start)}
        import numba
        compiled = numba.njit(lambda a, b: np.lcm(a, b) + np.gcd(a, b))
        print(compiled(4, 6))
        try:
            compiled(2**62, 3)
        except OverflowError:
            print("raised")
    """
    assert run_installed(code).split() == ["14", "raised"]


def test_a_running_loop_survives_close_and_the_cache(tmp_path):
    (tmp_path / "loops.py").write_text("""
import numba, fastgcd
from fastgcd.numba import table_gcd
@numba.njit(cache=True)
def total(tables):
    return sum([table_gcd(tables, n, 12) for n in range(1, 13)])
@numba.njit(cache=True, parallel=True)
def parallel_total(tables):
    result = 0
    for n in numba.prange(1, 13):
        result += table_gcd(tables, n, 12)
    return result
@numba.njit
def closing(tables):
    with numba.objmode():
        close()
    return table_gcd(tables, 999_999, 21)
def close():
    shared.close()
shared = fastgcd.Tables.default()
""")
    code = "from loops import *; print(total(shared), parallel_total(shared), closing(shared))"
    for _ in range(2):
        assert output_of(code, PYTHONPATH=str(tmp_path)) == "40 40 21"


@pytest.mark.parametrize("options", ["", "nogil=True", "parallel=True"])
def test_the_packages_lookups_map_their_table_when_they_first_run(run_installed, options):
    code = f"""
        import numba, fastgcd

        @numba.njit("int64(int64)", cache=True, {options})
        def compiled(stop):
            total = 0
            for n in numba.prange(stop):
                total += fastgcd.is_prime(n) + fastgcd.mobius(numba.uint64(n))
            return total

        is_mapped = lambda: fastgcd.is_prime.__self__._mapping is not None
        print(is_mapped(), compiled(1001), is_mapped(), len(compiled.stats.cache_hits))
    """
    assert [run_installed(code) for _ in range(2)] == ["False 170 True 0", "False 170 True 1"]


def test_a_program_with_no_lookup_touches_no_table(run_installed):
    code = """
        import numba, fastgcd
        print(numba.njit(lambda a: fastgcd.gcd(a, 4) + fastgcd.modpow(a, 2, 7))(6))
    """
    assert run_installed(code) == "3"
    assert not os.path.exists(cache.folder())


def test_a_function_cached_with_our_ufuncs_in_numpys_place_runs_without_fastgcd(run_installed):
    code = """
        import sys, warnings
        import numpy as np
        if sys.argv[2] == "swapped":
            import fastgcd.numpy
            np.gcd, np.lcm = fastgcd.numpy.gcd, fastgcd.numpy.lcm
        else:
            sys.modules["fastgcd"] = None
            warnings.simplefilter("ignore")  # of the entry point, which an uninstall removes
        import numba

        @numba.njit(cache=True)
        def compiled(a, b):
            return np.lcm(a, b) + np.gcd(a, b) + np.lcm(b, b)

        print(*compiled(np.array([4, 9]), 6), len(compiled.stats.cache_hits))
    """
    assert [run_installed(code, how) for how in ("swapped", "gone")] == ["20 27 0", "20 27 1"]


def test_only_the_ufuncs_need_numbas_private_table(run_installed):
    code = """
        import warnings
        warnings.simplefilter("error")
        import numba
        from numba.np import npyimpl, ufunc_db

        table = ufunc_db._ufunc_db
        ufunc_db.get_ufunc_info, ufunc_db.get_ufuncs = table.__getitem__, table.keys
        del ufunc_db._ufunc_db
        print(numba.njit(lambda a: a + 1)(1))

        import fastgcd.numpy
        print(numba.njit(lambda a: fastgcd.lcm(a, 6))(4))
        try:
            numba.njit(lambda a: fastgcd.numpy.lcm(a, 6))(4)
        except numba.TypingError as error:
            print("call fastgcd.gcd and fastgcd.lcm" in str(error))
    """
    assert run_installed(code).split() == ["2", "12", "True"]
