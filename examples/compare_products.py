"""The status quo against five products, today and with twice the solar and storage."""

import pandas as pd

import pyflex

PRODUCTS = ["none", "ir", "fo", "caiso_ir", "isone_options", "ercot_drrs"]
SHOWN = ["system_cost_usd", "load_bill_usd", "virtual_profit_usd", "curtailed_mwh", "co2_t"]

today = pyflex.load_case("folder", "examples/three_zones")
tables = today.scale("solar", 2).tables
tables["storage"][["power_mw", "energy_mwh", "initial_mwh"]] *= 2
future = pyflex.make_case(**tables)

study = {"start": "2030-09-10", "days": 3}
for name, case in {"today": today, "future": future}.items():
    settings = pyflex.Settings(products=PRODUCTS, study=study, out=f"runs/{name}")
    results = pyflex.run(case, settings)
    totals = pd.DataFrame(results.summary["products"]).loc[SHOWN].astype(float)
    print(name, totals.round().to_string(), sep="\n")
