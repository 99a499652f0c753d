"""The one family of exceptions. Every message names the cause and the remedy."""


class MScaleError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(MScaleError, ValueError):
    """The data, the model or a setting cannot be used as given."""


class LimitError(MScaleError):
    """The request is beyond a documented size limit."""


class Cancelled(MScaleError):
    """The monitor asked for the work to stop."""


class MScaleWarning(UserWarning):
    """Issued for a warning when no monitor is listening."""
