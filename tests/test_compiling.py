import os
import sys

import pytest
from helpers import run

SCRIPT = """\
import sys
import numpy as np
import rislib

surface = rislib.Surface(8, 8)
channel = rislib.draw_channel(surface, rislib.Link())
beam = rislib.user_design(surface, channel, 10)
work = {
    "pattern": lambda: rislib.array_factor(beam, np.arange(90), 20),
    "region": lambda: rislib.region_design(surface, channel, bits=5, effort=0.01).phases,
    "search": lambda: rislib.epsilon_design(surface, channel, max_passes=20).history,
}
print(sorted((name, work[name]().tolist()) for name in sys.argv[1:]))"""


def test_results_do_not_depend_on_which_kernel_compiles_first(tmp_path):
    def results(*order):
        empty_cache = {"NUMBA_CACHE_DIR": str(tmp_path / order[0])}
        result = run([sys.executable, "-c", SCRIPT], *order, env=os.environ | empty_cache)
        assert result.returncode == 0, result.stderr
        return result.stdout

    assert results("pattern", "region", "search") == results("search", "region", "pattern")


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
