"""The command line: the only place that knows of Hydra or of the terminal."""
