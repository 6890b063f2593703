"""Published prices: the pricing run, LMPs, and the opportunities that sellers lose at them.

Where an LP has several optimal duals, `engine.price_taker.duals` has already chosen among them,
because the search's bounds need the same choice.
"""
