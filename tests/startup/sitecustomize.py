"""Quicker starts and ends for the many Pythons of `make test`. Python imports this by itself.

A test of how a process ends asks for the fixture `plain_python`, which leaves this out.
"""

import atexit
import gc
import os
import sys


def _skip_a_warm_kernels_teardown():
    """To free the libraries that it shares with its parent, it would first copy them."""
    if "rislib.runner.forking" in sys.modules:
        atexit.register(os._exit, 0)


# A short process would spend a third of its time searching its imports for garbage.
gc.set_threshold(50_000)
atexit.register(gc.freeze)
if sys.platform == "linux":
    os.register_at_fork(after_in_child=_skip_a_warm_kernels_teardown)
