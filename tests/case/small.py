"""A case of two units and one day, to which a test adds its own tables."""

import io

import pandas as pd

import pyflex

HOURS = pd.date_range("2030-06-01", periods=24, freq="h", name="time")


def rows(text):
    return pd.read_csv(io.StringIO(text.strip().replace(" | ", "\n")))


def tables(**more):
    given = {
        "units": "unit,pmax_mw,cost_usd_per_mwh,bus | A,100,20,n | B,100,50,s",
        "resources": "resource,kind,bus | town,load,n | city,load,s",
        "forecast": pd.DataFrame({"town": 30.0, "city": 90.0}, HOURS),
    }
    given |= more
    return {name: rows(own) if isinstance(own, str) else own for name, own in given.items()}


def small(**more):
    return pyflex.make_case(**tables(**more))
