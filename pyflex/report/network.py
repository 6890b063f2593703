"""What a run's report shows and says of its network. On a copper plate it says nothing."""

from collections.abc import Iterator
from typing import Any

from pyflex.analysis import money, network
from pyflex.analysis.bus_prices import bus_prices
from pyflex.analysis.digest import flexible_products, has_network, has_real_time, products, stages
from pyflex.report.figures import network as figures
from pyflex.report.outline import Item
from pyflex.report.products import by_market, labels_of
from pyflex.report.scope import period
from pyflex.report.words import count, dollars, joined, number
from pyflex.results.reader import Results
from pyflex.settings import Market

MOST_LIMITS = 10
WHEN = {"da": "Day-ahead", "rt": "In real time"}
NO_NETWORK = "The out-of-sample model has no network: it takes every award as deliverable."


def _grid(results: Results) -> tuple[Any, ...]:
    limits = {stage: network.costliest_limits(results, stage) for stage in stages(results)}
    return results.case_table("buses"), network.branches(results), limits


_SPREAD = "Over buses in each interval, as a mean over the days. Every bus counts alike."
_LIMITS = (
    f"Up to {MOST_LIMITS} limits, by rent: flow times shadow price. The download has all that "
    "bind. The shadow price is the mean while binding."
)
ITEMS = [
    Item("bus_prices", "Prices by bus", "{map}", figures.bus_prices, beside=_grid),
    Item("da_price_spread", "The spread of day-ahead prices", _SPREAD, figures.price_spread),
    Item("rt_price_spread", "The spread of real-time prices", _SPREAD, figures.price_spread),
    Item("da_limits", "The costliest limits day-ahead, {period}", _LIMITS + "{states}"),
    Item(
        "rt_limits",
        "The costliest limits in real time, {period}",
        f"{_LIMITS} This is the dispatch's whole flow, of which only the change from day-ahead "
        "settles in real time.",
    ),
    Item(
        "congestion_rent",
        "Congestion rent, {period}",
        "What the operator is left with once everyone has settled at their own bus.{rent_parts}",
    ),
    Item(
        "undelivered",
        "Awards that could not be delivered, {period}",
        "Had all awards of one direction been deployed on top of the day-ahead schedule, with "
        "every line in service. Sellers are called as far as the lines allow.",
    ),
    Item(
        "basis_risk",
        "Basis risk by buyer, a day",
        "Options pay at their sellers' prices. The basis is what they would have paid at the "
        "buyer's own price, less what they paid: above zero, the hedge fell short. Up to "
        "{most_participants} buyers are shown, and the download has them all.",
    ),
]


def caption_facts(results: Results) -> dict[str, str]:
    facts = {
        "proxy": f" {NO_NETWORK}" * results.has("oos_costs"),
        "merit_order": " That merit order has no network.",
        "flex_rent": " The rent on flexibility is what is paid for it day-ahead beyond what its "
        "sellers get. It is part of the operator's congestion rent, and not of its balance here.",
        "bus_means": " A price is the mean over buses, weighted by load or, for what the operator "
        "buys, by where that is withdrawn.",
        "overloads": ", flows over a limit",
        "operators_rent": " The operator's includes its congestion rent.",
        "rent_parts": " The rent on flexibility is part of the day-ahead amount."
        * bool(flexible_products(results))
        + " In real time it is below zero where a line carries less than was sold over it."
        * has_real_time(results),
    }
    if not has_network(results):
        return dict.fromkeys(facts, "")
    return facts | {"map": _map_caption(results), "states": _states(results)}


def _map_caption(results: Results) -> str:
    buses = results.case_table("buses")
    if not figures.has_map(buses):
        return "The mean over all hours. A map needs the buses' latitude and longitude."
    placed, said = buses[figures.PLACE].dropna(), "The mean price of energy over all hours."
    if placed.duplicated().any():
        said += " Buses at one place share a dot, at their mean."
    if len(placed.drop_duplicates()) > figures.MANY_PLACES:
        said += " The colours stop at the 1st and 99th percentiles."
    if missing := len(buses) - len(placed):
        said += f" Buses with no coordinates are left out: {missing:,} of {len(buses):,}."
    return f"{said} Up to {figures.MOST_CONGESTED} congested lines are marked."


def _states(results: Results) -> str:
    parts = ["base has every line in service"]
    if results.summary["network"]["limits"] == "n-1":
        parts.append("out:LINE has lost that line")
    if any(products(results)[key].market.deployment_factor for key in flexible_products(results)):
        parts.append("up and down have the awards deployed")
    said = f" The state {'; '.join(parts)}."
    if results.case_table("lines").phase_shift_deg.any():
        said += " The flows include those of phase shifters, so these rents only rank the limits."
    return said


def lead(results: Results) -> str:
    if not has_network(results):
        return ""
    links = int(network.branches(results).link.sum())
    numbers = {"line": len(network.branches(results)) - links, "link": links}
    if results.has("case/interfaces"):
        numbers["interface"] = results.case_table("interfaces").interface.nunique()
    parts = [f"{len(results.case_table('buses')):,} buses"]
    parts += [count(number, noun) for noun, number in numbers.items() if number]
    said = [f"The grid has {joined(parts)}."]
    for stage in stages(results):
        binding = network.costliest_limits(results, stage)
        paths = binding.line.nunique() if len(binding) else 0
        said.append(f"{WHEN[stage]}, limits bind on {count(paths, 'path') if paths else 'none'}.")
    return " ".join(said)


def findings(results: Results) -> Iterator[str]:
    """For the first screen, of the products that trade if there are any."""
    if not has_network(results):
        return
    labels = labels_of(results)
    shown = flexible_products(results) or results.products
    rent = network.congestion_rent(results).set_index("product").filter(like="_congestion_")
    each = joined([f"{dollars(rent.loc[key].sum())} {labels.under(key)}" for key in shown])
    yield f"Congestion rent is {each}, {period(results)}."
    usd = bus_prices(results).query("product in @shown").da_energy_usd_per_mwh
    low, high = (dollars(end) for end in (usd.min(), usd.max()))
    if low != high:
        yield f"Buses' mean day-ahead prices run from {low} to {high}/MWh."
    if len(table := network.undelivered(results)):
        sums = table.groupby("product", sort=False)[["awarded_mwh", "undelivered_mwh"]].sum()
        shares = (100 * sums.undelivered_mwh / sums.awarded_mwh).dropna()
        by_factor: dict[float, list[str]] = {}
        for key, pct in shares.items():
            factor = products(results)[str(key)].market.deployment_factor
            share = f"{number(pct, 1)}% of {labels.named(str(key))}"
            by_factor.setdefault(factor, []).append(share)
        for factor, parts in by_factor.items():
            yield f"At a deployment factor of {factor:g}, {joined(parts)} could not be delivered."
    short = money.shortfalls(results).query("item == 'overload' and mwh >= 0.05")
    for stage, rows in short.groupby("stage"):
        worst = rows.loc[rows.mwh.idxmax()]
        amount = f"{number(worst.mwh, 1)} MWh {labels.under(worst['product'])}"
        outside = ", which stand outside the cost" * (stage == "da")
        penalty = f"{dollars(worst.penalty_usd)} in penalties{outside}"
        yield f"{WHEN[str(stage)]}, lines are overloaded by {amount}, for {penalty}."


def assumptions(results: Results) -> Iterator[str]:
    if not has_network(results):
        return
    market, grid = results.settings.market, results.summary["network"]
    states = "with every line in service"
    if grid["limits"] == "n-1":
        states += ", and after the loss of any one that does not split the grid (N-1)"
    pays = "a line's worst state" if grid["shared_overloads"] else "each state"
    yield (
        f"The network is a lossless DC one. Its limits hold {states}. A MW over a limit costs "
        f"${market.overload_price:,.10g} an hour in {pays}, unless the case gives its own "
        "price. Everyone settles at their own bus, and ancillary services are system-wide."
    )
    if traded := flexible_products(results):
        yield by_market(results, _deployment, traded)
    if any(product.options for product in products(results).values()):
        yield (
            "FO on a network is this project's own definition, and not the paper's. "
            "It is withdrawn at its buyers' buses, and a seller's trigger is its own bus's price."
        )


def _deployment(market: Market) -> str:
    factor = market.deployment_factor
    if factor:
        rule = (
            f"flows must stay within limits with {100 * factor:g}% of all deliverable awards of "
            "either direction deployed"
        )
    else:
        rule = "flexibility is bought system-wide, whether or not it can be delivered"
    return f"The deployment factor is {factor:g}: {rule}."
