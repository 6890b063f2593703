"""Moved to tables.py."""

from pyflex.engine.tables import Bundle, Flags, Floats, Ints, padded

__all__ = ["Bundle", "Flags", "Floats", "Ints", "padded"]
