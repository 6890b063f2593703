"""An invented UnitCommitment.jl case and an invented MATPOWER case."""

UCJL = """{
"Parameters": {"Version": "0.4", "Time horizon (h)": 2, "Power balance penalty ($/MW)": 800},
"Buses": {"n": {"Load (MW)": 0}, "e": {"Load (MW)": [60, 90]}, "w": {"Load (MW)": [10, -5]}},
"Generators": {
  "coal": {"Bus": "n", "Type": "Thermal", "Production cost curve (MW)": [20, 60, 100],
    "Production cost curve ($)": [500, 900, 1500], "Startup delays (h)": [2, 6],
    "Startup costs ($)": [100, 250], "Minimum uptime (h)": 3, "Minimum downtime (h)": 2,
    "Ramp up limit (MW)": 45, "Ramp down limit (MW)": 35, "Startup limit (MW)": 55,
    "Shutdown limit (MW)": 22, "Initial status (h)": -7, "Initial power (MW)": 0,
    "Reserve eligibility": ["r1"]},
  "gas": {"Bus": "e", "Type": "Thermal", "Production cost curve (MW)": [0, 50],
    "Production cost curve ($)": [0, 2000], "Initial status (h)": 4, "Initial power (MW)": 30},
  "farm": {"Bus": "w", "Type": "Profiled", "Maximum power (MW)": [8, 9], "Cost ($/MW)": 2}},
"Transmission lines": {
  "ne": {"Source bus": "n", "Target bus": "e", "Susceptance (S)": 10,
    "Normal flow limit (MW)": 70, "Emergency flow limit (MW)": 77},
  "ew": {"Source bus": "e", "Target bus": "w", "Susceptance (S)": -40,
    "Normal flow limit (MW)": 50},
  "wn": {"Source bus": "w", "Target bus": "n", "Susceptance (S)": 5}},
"Contingencies": {"c1": {"Affected lines": ["ew"]}},
"Reserves": {"r1": {"Type": "spinning", "Amount (MW)": [3, 4]}}
}
"""

MATPOWER = """function mpc = invented
% A ring of three buses, and one that is isolated. It's synthetic.
mpc.version = '2';
mpc.baseMVA = 50;
mpc.bus = [
  10 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
  20 1 90 30 10 0 1 1 0 230 1 1.1 0.9;
  30 2 -20 0 0 0 2 1 0 230 1 1.1 0.9;
  40 4 0 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  10 0 0 Inf -Inf 1 100 1 200 10;
  20 0 0 30 -30 1 100 0 500 0;
  30 0 0 30 -30 1 100 1 80 5;
  20 0 0 0 0 1 100 1 0 -15;
  40 0 0 0 0 1 100 0 60 0;
];
mpc.branch = [
  10 20 0.01 0.1 0 120 130 140 0 0 1 -360 360;
  10 20 0.01 0.2 0 0 0 0 1.05 -3 1 0 0;
  20 30 0.01 -0.02 0 60 0 0 0 0 1 -360 360;
  30 10 0.01 0.5 0 100 0 110 0 0 1 -30 30;
  30 10 0.01 0 0 100 0 0 0 0 0 -360 360;
  30 40 0.01 0.1 0 100 0 0 0 0 1 -360 360;
];
mpc.gencost = [
  2 900 0 2 12 40 0 0 0 0;
  2 0 0 2 1 0 0 0 0 0;
  1 0 0 3 10 200 30 600 50 1200;
  2 0 0 2 25 0 0 0 0 0;
  2 0 0 2 2 0 0 0 0 0;
];
mpc.dcline = [
  10 30 1 0 0 0 0 1 1 -4 6 0 0 0 0 0 0;
];
mpc.bus_name = {
  'North % yard';
  'O''Hare; [east]';
  'West }';
  'Far ...';
};
"""

# Synthetic. It has a tap, a phase shifter, a series capacitor, parallel lines and a DC line.
CONGESTED = """function mpc = congested
mpc.version = '2';
mpc.baseMVA = 200;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
  2 1 260 0 12 0 1 1 0 230 1 1.1 0.9;
  3 2 140 0 0 0 1 1 0 230 1 1.1 0.9;
  4 2 90 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1 0 0 99 -99 1 100 1 600 0 0 0 0 0 0 0 0 0 0 0 0;
  3 0 0 99 -99 1 100 1 400 20 0 0 0 0 0 0 0 0 0 0 0;
  4 0 0 99 -99 1 100 1 300 0 0 0 0 0 0 0 0 0 0 0 0;
];
mpc.branch = [
  1 2 0 0.10 0 110 0 0 0 0 1 -360 360;
  2 1 0 0.15 0 0 0 0 0 0 1 -360 360;
  2 3 0 0.20 0 0 0 0 1.08 SHIFT 1 -360 360;
  3 4 0 -0.04 0 0 0 0 0 0 1 -360 360;
  4 1 0 0.25 0 200 0 0 0 0 1 -360 360;
  2 4 0 0.01 0 50 0 0 0 0 0 -360 360;
];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 35 0; 2 0 0 2 50 0];
mpc.dcline = [2 1 1 0 0 0 0 1 1 -25 40 -9 9 -9 9 0 0];
"""
