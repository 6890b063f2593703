"""Files as people save them give the values of the clean ones, or a message with the cause."""

import gzip

import pytest

from tests.sources.samples import FOLDER, assert_sample, read, refused

UNITS, FORECAST = FOLDER["units.csv"], FOLDER["forecast.csv"]


def european(text):
    return text.replace(",", ";").replace(".", ",")


def header(text, change):
    first, rest = text.split("\n", 1)
    return f"{change(first)}\n{rest}"


def each_line(text, change):
    return "".join(f"{change(line)}\n" for line in text.splitlines())


EVERY_FILE = {
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "tabs": lambda t: t.replace(",", "\t"),
    "Windows line ends": lambda t: t.replace("\n", "\r\n"),
    "old Mac line ends": lambda t: t.replace("\n", "\r"),
    "decomposed accents": lambda t: t.replace("ü", "u\u0308"),
    "semicolons and decimal commas": european,
    "a sep line": lambda t: "sep=;\n" + european(t),
    "capitals and spaces": lambda t: header(t, lambda h: h.upper().replace("_", " ")),
    "spaces round cells": lambda t: t.replace(",", " , "),
    "all quoted": lambda t: each_line(t, lambda x: '"' + x.replace(",", '" , "') + '"'),
    "a title": lambda t: "Our fleet, 2018\n\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n\n,,\n"),
    "trailing delimiters": lambda t: t.replace("\n", ",,\n"),
    "a comment": lambda t: t + "# from the planning team\n",
    "an extra column": lambda t: header(each_line(t, lambda x: f"{x},-"), lambda h: h + "owner"),
    "a code fence": lambda t: f"```csv\n{t}```\n",
    "gzip": lambda t: gzip.compress(t.encode()),
}


@pytest.mark.parametrize("form", EVERY_FILE)
def test_a_form_of_every_file(tmp_path, form):
    assert_sample(read(tmp_path, {name: EVERY_FILE[form](t) for name, t in FOLDER.items()}))


@pytest.mark.parametrize(
    "units",
    [
        UNITS.replace("1200", '"1,200"'),
        UNITS.replace("1200", "1\u202f200"),
        UNITS.replace("1200", "1'200"),
        european(UNITS).replace("1200", "1.200"),
        UNITS.replace("100.5", '"100,5"').replace("20.25", '"20,25"'),
        UNITS.replace("1200", "1.2E+03").replace("20.25", "$20.25"),
        UNITS.replace("1200", "1200 MW").replace("35", "35 $/MWh").replace("60", "USD 60"),
        UNITS.replace("1200", "\uff11\uff1200").replace("001,0", "001,-"),
        UNITS.replace("pmin_mw", "pmin_mw (MW)").replace("per_mwh", "per_mwh [$/MWh]"),
        UNITS.replace("yes", "TRUE").replace("no", "False"),
        UNITS.replace("yes", "1").replace("no", "0"),
        UNITS.replace("no", "").replace("001,0", "001,N/A"),
        UNITS.replace("pmin_mw", "Pmin (MW)").replace("cost_usd_per_mwh", "Cost [$/MWh]"),
    ],
)
def test_spellings_of_numbers_flags_and_headers(tmp_path, units):
    assert_sample(read(tmp_path, {"units.csv": units}))


def test_file_names_in_any_case_and_rows_in_any_order(tmp_path):
    first, *rows = FORECAST.splitlines()
    files = {"units.csv": None, " Units .CSV": UNITS, "~$units.xlsx": "a lock"}
    assert_sample(read(tmp_path, files | {"forecast.csv": "\n".join([first, *rows[::-1]])}))


def test_signs_and_percentages(tmp_path):
    storage = "unit,power_mw,energy_mwh,round_trip_efficiency\nstore,5,10,88%\n"
    units = UNITS.replace("35", "(35)").replace("60", "\u221260")
    case = read(tmp_path, {"units.csv": units, "storage.csv": storage})
    assert case.offers.price_usd_per_mwh.tolist() == [20.25, -35, -60]
    assert case.storage.round_trip_efficiency.tolist() == [0.88]


@pytest.mark.parametrize(("decimal", "mw"), [("point", 1.2), ("comma", 1200)])
def test_an_open_decimal_mark_is_asked_for(tmp_path, decimal, mw):
    files = {"units.csv": "unit;pmax_mw\nA;1.200\n"}
    message = refused(tmp_path, files)
    assert "units.csv, row 2, column pmax_mw" in message and "system.decimal" in message
    assert read(tmp_path, files, decimal=decimal).units.pmax_mw.tolist() == [mw]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-16-be"])
def test_an_encoding_other_than_utf_8_is_asked_for(tmp_path, encoding):
    files = {name: text.encode(encoding) for name, text in FOLDER.items()}
    message = refused(tmp_path, files)
    assert "units.csv: this is not UTF-8 text" in message and "system.encoding" in message
    assert_sample(read(tmp_path, files, encoding=encoding))


@pytest.mark.parametrize(
    ("units", "said"),
    [
        (UNITS.replace("1200", "1,200"), "row 2: the row has 6 cells, but the header has 5"),
        (UNITS.replace("35", '"3,5"'), "row 3, column cost_usd_per_mwh: '3,5' does not go with"),
        (UNITS.replace("35", "35%"), "'35%' is not a number"),
        (UNITS.replace("35", "35 $/kWh"), "'35 $/kWh' is not a number"),
        (UNITS.replace("1200", "-"), "'-' is not a number"),
        (UNITS.replace("35", "#REF!"), "'#REF!' is not a number"),
        (UNITS.replace("yes", "maybe"), "row 2, column must_run: 'maybe' is not yes or no"),
        (UNITS.replace("001", '"001'), "row 3: a quotation mark is not closed"),
        (UNITS.replace("pmin_mw", "pmax_mw"), "columns 2 and 3 are both pmax_mw"),
        (UNITS.replace("pmin_mw", ""), "column 2 has values but no header"),
        (UNITS + "Total,,1500,,\n", "row 5, column unit: Total looks like a row of totals"),
        ("B,0,5,9,no\n" + UNITS, "row 1: this looks like data"),
        (UNITS.split("\n", 1)[1], "no header was found"),
        (UNITS.encode() + b"Z\xfcrich,0,5,9,no\n", "this is not UTF-8 text"),
        ("", "units.csv: it is empty"),
    ],
)
def test_what_cannot_be_read_safely(tmp_path, units, said):
    assert said in refused(tmp_path, {"units.csv": units})


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *(("ramp_mw_per_min", "ramp_mw_per_h"), ("Ramp rate", "ramp_mw_per_h")),
        *(("min_up", "min_up_h"), ("min_dwon_h", "min_down_h"), ("noload", "no_load_usd_per_h")),
        *(("Startup cost", "startup_usd"), ("initial_kw", "initial_mw")),
        *(("Startup Cost ($/start)", "startup_usd"), ("startup_costs", "startup_usd")),
        *(("Cost per start", "startup_usd"), ("Cold start cost", "startup_usd")),
        *(("SU cost", "startup_usd"), ("No-load cost per running hour", "no_load_usd_per_h")),
        *(("Minimum run time (hrs)", "min_up_h"), ("MDT", "min_down_h")),
        *(("Notification time", "start_time_h"), ("Maximum ramping", "ramp_mw_per_h")),
    ],
)
def test_a_near_header_is_never_ignored(tmp_path, typed, meant):
    units = header(each_line(UNITS, lambda line: line + ",1"), lambda h: h[:-1] + typed)
    said = f"column {typed}: the header nearly matches {meant}."
    assert said in refused(tmp_path, {"units.csv": units})


def test_a_column_of_the_users_own_is_not_taken_for_a_cost(tmp_path):
    def with_column(name, cell):
        return header(each_line(UNITS, lambda x: f"{x},{cell}"), lambda h: h[: -len(cell)] + name)

    assert_sample(read(tmp_path, {"units.csv": with_column("Source of start cost", "EIA")}))
    files = {"startups.csv": "unit,after_hours_off,startup_usd\nNA,0,7\nMüller,0,8\n001,0,9\n"}
    case = read(tmp_path, files | {"units.csv": with_column("Cold start cost", "9")})
    assert case.startups.startup_usd.tolist() == [8, 9, 7]


@pytest.mark.parametrize("zero", [" $ -   ", "$-", '" $-   "', "$ \u2013", "- $", " -   "])
def test_an_accountants_zero(tmp_path, zero):
    units = UNITS.replace("35", zero).replace("60", " $ (60.00)").replace("20.25", "20.25-")
    offers = read(tmp_path, {"units.csv": units}).offers
    assert offers.price_usd_per_mwh.tolist() == [-20.25, 0, -60]


@pytest.mark.parametrize("spelling", ["{} (MW)", "{} [mw]", "{}_MW", "{} in MW"])
def test_megawatts_after_a_resources_name(tmp_path, spelling):
    names = ",".join(map(spelling.format, ("town", "farm")))
    assert_sample(read(tmp_path, {"forecast.csv": FORECAST.replace("town,farm", names)}))


@pytest.mark.parametrize("other", ["town (kW)", "town_GW", "town (MWh)", "town (% of MW)"])
def test_another_unit_is_never_read_as_megawatts(tmp_path, other):
    assert "column town" in refused(tmp_path, {"forecast.csv": FORECAST.replace("town", other)})


def test_a_column_that_is_not_read_is_listed(tmp_path):
    forecast = header(each_line(FORECAST, lambda line: line + ",1"), lambda h: h[:-1] + "roofs")
    notes = read(tmp_path, {"forecast.csv": forecast}).notes
    assert notes == ("forecast.csv: these columns are not read: roofs.",)
