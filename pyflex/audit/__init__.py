"""An audit of stored results that shares no code with the engines, markets or settlement.

`chain.py` lists the checks of one day, in order. A new check belongs in:

    stored/     if it reads a table, or adds a kind of participant or a market stage
    physics/    if it is a limit or a balance, in MW or MWh
    prices/     if it holds a price to the schedule that it cleared
    money/      if it is a cost, a payment or a total
    products/   if it is a demand curve, or another term on which something is bought
    network/    if it needs buses and lines
    folders/    if it spans days, products or runs
"""

from pyflex.audit.findings import Finding
from pyflex.audit.folders.verify import verify

__all__ = ["Finding", "verify"]
