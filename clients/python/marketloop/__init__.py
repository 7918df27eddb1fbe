"""Fit, solve and play market models from Python. The work is done by one JVM, which starts at the first call."""

from typing import TYPE_CHECKING, Any

from ._errors import ConvergenceWarning, InputError, MarketloopError, MarketloopWarning
from ._jvm import restart
from ._live import Run, Update, replay, run, stream
from ._results import Answer, MonteCarlo, Result, fit, montecarlo, solve
from ._tables import Study

if TYPE_CHECKING:
    from ._env import PricingEnv

__all__ = [
    "Answer",
    "ConvergenceWarning",
    "InputError",
    "MarketloopError",
    "MarketloopWarning",
    "MonteCarlo",
    "Result",
    "Run",
    "Update",
    "env",
    "fit",
    "montecarlo",
    "replay",
    "restart",
    "run",
    "solve",
    "stream",
]


def env(study: Study, firm: int | str, **options: Any) -> "PricingEnv":
    """A Gymnasium vector environment in which you set one firm's prices, with a sub-environment for each market.

    It takes `prices=(low, high)` for the action space's bounds, and `set`, `threads` and tables as `fit` does.
    """
    # Gymnasium is optional, and slow to import.
    from ._env import PricingEnv

    return PricingEnv(study, firm, **options)
