"""Everything between a case with its settings and a finished results folder."""
