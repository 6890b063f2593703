"""Solving one LP quickly: warm starts, and leaving out the columns that cannot matter."""
