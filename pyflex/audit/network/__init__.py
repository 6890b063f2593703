"""Flows, locational marginal prices (LMPs), and the delivery of awards."""
