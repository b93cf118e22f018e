"""Quicker starts and ends for the many Pythons of `make test`. Python imports this by itself.

A test of how a process ends asks for the fixture `plain_python`, which leaves this out.
"""

import atexit
import gc

# A short process would spend a third of its time searching its imports for garbage.
gc.set_threshold(50_000)
atexit.register(gc.freeze)
