"""The stored case and one stored day, as dense arrays. Rows that have no place are findings."""
