"""The parts of the RTS-GMLC format, which Texas-7k shares in large part."""
