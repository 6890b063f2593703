"""The errors and warnings that pyflex raises on purpose."""

WARNING = "Warning: "  # begins a note of a case that the user should act on


class InputError(Exception):
    """A mistake in a file or a setting. The message names the place and the cause."""


class EngineError(Exception):
    """An engine failed, or ended without a schedule."""


class Notice(RuntimeWarning):
    """Something that the user should know about a results folder, though nothing is wrong."""
