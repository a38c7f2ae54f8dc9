from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class Error(Exception):
    """The base of ulpine's exceptions. `result` holds what was computed before it, if anything."""

    result: "Result | None" = None


class InputError(Error, ValueError):
    """The problem, an option or a table is wrong; the message says where and why."""


class OutputError(Error, OSError):
    """A file could not be written. Its earlier contents are untouched."""


class IntegrationError(Error, ArithmeticError):
    """The run could not go on, or the digits could not be had; the message gives the time and the cause."""


class RequirementError(Error):
    """A requirement such as `require_digits`, `target` or `proof="required"` was not met."""


class UlpineWarning(UserWarning):
    """What the command prints as a warning."""
