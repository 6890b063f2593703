"""DC flows, and which of their limits a problem needs. No engine sees a line."""
