"""What a power system is, and its checks."""
