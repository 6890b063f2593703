"""Which problem is solved when: the day-ahead chain, the real-time windows, carried state."""
