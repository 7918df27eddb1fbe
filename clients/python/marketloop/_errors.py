class MarketloopError(RuntimeError):
    """The work could not be done. The message is the command's."""


class InputError(MarketloopError, ValueError):
    """The study, the data or an argument is wrong."""


class LostError(MarketloopError):
    """The JVM no longer holds what the request refers to."""


class MarketloopWarning(UserWarning):
    """A result calls for care."""


class ConvergenceWarning(MarketloopWarning):
    """An estimator did not converge."""
