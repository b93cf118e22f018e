import os
import sys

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
