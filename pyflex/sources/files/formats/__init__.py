"""From a file on disk to a `Sheet`, whatever its format."""
