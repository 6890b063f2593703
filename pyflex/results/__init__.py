"""The stored folder: its formats, atomic writes, digests, and reading it back."""
