# No other process: for debuggers and profilers.
name: inline
