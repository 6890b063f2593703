# A pglib-uc JSON file at system.path, for task=clear.
name: pglib
