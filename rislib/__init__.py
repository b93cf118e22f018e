"""Broad beams from dual-polarized reconfigurable surfaces, after arXiv:2410.07134.

Equation numbers in docstrings are the paper's. The public names are listed in ``__init__.pyi``
and load on first use, so that the command line starts at once.
"""

import lazy_loader

__version__ = "2.0.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
