"""The built-in synthetic system, of about ERCOT's size and mix, generated from a seed."""

from pyflex.sources.ercot_like.system import generate, with_other_years

__all__ = ["generate", "with_other_years"]
