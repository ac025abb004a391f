"""fxmm: an open workbench for FX market making.

The names below are the public API; docs/python-api.md describes them. All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fxmm_core.errors import FxmmError, InputError, SolverError

if TYPE_CHECKING:
    from fxmm_core.market.edit import edit_market
    from fxmm_core.market.market import Market
    from fxmm_core.market.read import load_market
    from fxmm_core.policy.policy import Policy
    from fxmm_core.simulation.result import SimulationResult
    from fxmm_core.simulation.run import simulate
    from fxmm_core.solvers import solve

__version__ = "0.1.0"
__all__ = [
    "FxmmError",
    "InputError",
    "Market",
    "Policy",
    "SimulationResult",
    "SolverError",
    "edit_market",
    "load_market",
    "simulate",
    "solve",
]

# Imported on first use, so that `fxmm --help` does not wait for pandas and SciPy.
_HOMES = {
    "Market": "market.market",
    "Policy": "policy.policy",
    "SimulationResult": "simulation.result",
    "edit_market": "market.edit",
    "load_market": "market.read",
    "simulate": "simulation.run",
    "solve": "solvers",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
