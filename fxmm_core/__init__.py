"""fxmm: an open workbench for FX market making.

`__init__.pyi` lists the public API, and docs/reference/python-api.md describes it.
All else is private.
"""

import lazy_loader

from fxmm_core.version import __version__ as __version__

# Each name is imported on first use, so that `fxmm --help` does not wait for pandas and SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
