"""From a `Sheet` to the typed columns of a schema."""
