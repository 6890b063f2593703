"""An audit of stored results that shares no code with the engines, markets or settlement."""
