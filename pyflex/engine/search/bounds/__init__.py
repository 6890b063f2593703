"""Lower bounds on the cost. A mistake here, unlike one in a heuristic, makes a result false."""
