"""Products as plain data: the settings of IR and FO, and what a user writes under `define`."""
