"""What a seller would earn and choose to do at given prices. Nothing here calls a solver."""
