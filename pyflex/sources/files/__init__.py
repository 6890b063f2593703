"""Tables from files as people save them: bytes, then cells, then typed columns."""
