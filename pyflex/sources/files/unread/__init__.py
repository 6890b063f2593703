"""Whether a column or a file that is not read would have changed the result."""
