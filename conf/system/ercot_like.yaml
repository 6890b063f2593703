# The built-in synthetic system, generated from `seed`.
name: ercot_like
