import importlib
import os
import pkgutil
import sys

import pytest
from helpers import run
from numba.core.dispatcher import Dispatcher

import rislib

PRODUCTS = """\
import sys
import numpy as np
from rislib.fast.compiling import fast_kernel, kernel

@kernel
def exact(a, b):
    return a * b

@fast_kernel
def fast(a, b):
    return a * b

pairs = np.random.default_rng(0).standard_normal((100, 2, 2)) @ [1, 1j]
print(sorted((name, [globals()[name](*pair) for pair in pairs]) for name in sys.argv[1:]))"""


def test_results_do_not_depend_on_which_kernel_compiles_first(tmp_path):
    def results(*order):
        empty_cache = {"NUMBA_CACHE_DIR": str(tmp_path / order[0])}
        result = run(
            [sys.executable, tmp_path / "products.py"], *order, env=os.environ | empty_cache
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    (tmp_path / "products.py").write_text(PRODUCTS)
    assert results("exact", "fast") == results("fast", "exact")


def test_every_kernel_is_of_one_of_those_two_kinds():
    names = [module.name for module in pkgutil.walk_packages(rislib.__path__, "rislib.")]
    modules = [importlib.import_module(name) for name in names if name != "rislib.__main__"]
    kinds = {
        (thing.targetoptions.get("fastmath", False), thing.targetoptions.get("error_model"))
        for module in modules
        for thing in vars(module).values()
        if isinstance(thing, Dispatcher)
    }
    assert kinds == {(False, None), (True, "numpy")}


TRIVIAL = """\
import resource, signal, sys
from rislib.fast.compiling import kernel

if "full" in sys.argv:
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

@kernel
def twice(x):
    return 2 * x

print(twice(32))"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")
def test_a_damaged_full_or_unwritable_cache_only_costs_time(tmp_path):
    def succeeds(*arguments, **settings):
        command = [sys.executable, "-B", tmp_path / "twice.py", *arguments]
        result = run(command, env=os.environ | settings, cwd=tmp_path)
        assert result.stdout.strip() == "64", result.stderr

    cache = tmp_path / "cache"
    (tmp_path / "twice.py").write_text(TRIVIAL)
    succeeds("full", NUMBA_CACHE_DIR=str(cache))
    succeeds(NUMBA_CACHE_DIR=str(cache))
    for suffix in ("nbc", "nbi"):
        assert [path.write_bytes(b"") for path in cache.rglob(f"*.{suffix}")]
        succeeds(NUMBA_CACHE_DIR=str(cache))
    # A file in a folder's place stops even root.
    (tmp_path / "__pycache__").touch()
    nowhere = str(tmp_path / "twice.py")
    succeeds(NUMBA_CACHE_DIR="", HOME=nowhere, XDG_CACHE_HOME=nowhere)


def test_a_kernel_runs_without_numbas_private_cache(tmp_path):
    hidden = "import numba.core.caching as c\nkept = vars(c).pop('FunctionCache')\n"
    hidden += "import rislib.fast.compiling\nc.FunctionCache = kept\n"  # Numba itself needs it
    (tmp_path / "twice.py").write_text(hidden + TRIVIAL)
    assert run([sys.executable, tmp_path / "twice.py"]).stdout.strip() == "64"
