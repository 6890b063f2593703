"""The small inputs of `samples`, each with a network."""

from tests.sources.samples import RTS, TEXAS, periods

HEAD = "line,from_bus,to_bus,reactance_pu"
GRID = {
    "units.csv": "unit,pmax_mw,cost_usd_per_mwh,bus\ncoal,1200,20,1\ngas,50,35,2.0\n",
    "resources.csv": "resource,kind,bus\ntown,load,\nfarm,wind,3\n",
    "shares.csv": "resource,bus,share\ntown,2,25%\ntown,3,0.75\n",
    "lines.csv": f"{HEAD},Limit (MW),phase_shift_deg\na,1,2,0.1,400,\nb,2,3,0.2,,-3\nc,3,4,1,0,\n"
    "d,1,3,0.25,90,\n",
}


def with_buses(files, *buses):
    """The files, with a Bus ID for each row of gen.csv."""
    name = next(name for name in files if name.endswith("gen.csv"))
    rows = zip(files[name].splitlines(), ("Bus ID", *buses), strict=True)
    return files | {name: "".join(f"{row},{bus}\n" for row, bus in rows)}


BRANCH = "UID,From Bus,To Bus,X,Cont Rating,LTE Rating,STE Rating,Tr Ratio\n"
RTS_GRID = with_buses(RTS, 11, 12, 21) | {
    "Source/bus.csv": "Bus ID,Area,MW Load,lat,lng\n11,1,10,33,-113\n12,1.0,30,,\n21,2,7,,\n",
    "Source/branch.csv": f"{BRANCH}A,11,12,0.1,175,193,200,0\nT,12,21,0.2,400,510,,1.03\n"
    "B,21,11,0.3,0,0,0,\n",
    "Source/dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC1,11,21,100\n",
}


TEXAS_GRID = {
    name: text + "S1,PV,SUN,,0,10,0,0,0,0,,\nS2,PV,SUN,,0,30,0,0,0,0,,\nV,T,WND,,0,10,0,0,0,0,,\n"
    if name.endswith("gen.csv")
    else text
    for name, text in TEXAS.items()
}
TEXAS_GRID = with_buses(TEXAS_GRID, 1, 2, 1, 1, 3, 3) | {
    "TX_Data/SourceData/bus.csv": "Bus ID,Area,MW Load\n1,Coast,60\n2,Coast,20\n3,Far West,5\n",
    "TX_Data/SourceData/branch.csv": ",UID,From Bus,To Bus,Status,X,Cont Rating,Lim MVA B\n"
    "0,A1,1,2,Closed,0.1,115,0\n1,A2,2,3,Closed,0.1,50,50\n2,A3,1,3,Open,0.1,50,50\n",
    "pv_total_2018.csv": periods("DAY_AHEAD,REAL_TIME", lambda n: "5,6", first=0),
    "TX_Data/Texas7k_NREL_wind_map.csv": "Texas7k BusNum,Texas7k Max MW,NREL Wind Site\n"
    "2,90,Big_Farm\n3,10,Small_Farm\n",
}
