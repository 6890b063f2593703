# Every setting and its default. Override any on the command line: solver.gap=0.001
defaults:
  - _self_
  - system: ercot_like
  - study: quick
  - executor: local
  - design: null # operator, paper, matched, flat_ir, fo_each, or several: [paper,matched]

task: study # study, clear, check, export, verify, report, tune, doctor, sensitivity
products: [ir, fo] # also none, perfect, ir_matched, caiso_ir, isone_options, ercot_drrs, and your own
define: {} # products of your own: see docs/products.md
engine: highs # highs, jump
workers: null # local processes; null is one a core
out: null # null is a folder under runs/
seed: 0

system:
  path: null
  scenarios: null # a folder of ORFEUS or PGscen scenarios
  errors: null # a table of forecast-error statistics, for a system that has only actuals
  exclude: [] # units or unit types to leave out (rts_gmlc, texas7k)
  ignore: [] # files, columns or fields to leave out on purpose
  # How to read a case folder, where its files leave it open:
  timezone: null
  time_label: null # start, end: what a stamp marks
  date_order: null # dmy, mdy
  decimal: null # point, comma
  encoding: null
  # The built-in system:
  error_scale: 1.0
  scale: 1.0
  buyers: 3
  battery_gw: 0.0
  battery_hours: 2.0

study:
  start: null # null is the case's first day
  days: null # null is 2
  weeks: null # a number of characteristic weeks, or all
  scenarios: 1000
  replays: 0 # more draws of the weather, each through full real time
  margin: 0.001 # of system cost: a smaller difference is equivalence
  budget_min: null # study=resolve: the minutes that it may spend in all
  precision: null # study=resolve: go on past a verdict until this share of system cost
  out_of_sample:
    enabled: false
    shortfall_price: 4500
    alt_shortfall_price: 225
    surplus_price: 0
    check_scenarios: 1

market:
  sequence: operator # operator, paper. Three settings below follow it where they are null
  virtuals: null # true, or false under paper
  reliability:
    enabled: null # true, or false under paper
    percentile: 95 # of net load
  strike_markup: 0.0 # widens each default strike by this share of its size
  lost_load_price: 9000
  surplus_price: 250
  make_whole: false
  pricing: commitment # commitment, fixed, fast_start, relaxed
  forgiven_mw: 0.1 # a smaller shortfall sets no scarcity price
  net_load: paired # paired, joint
  network: auto # auto, none, base, n-1
  deployment_factor: 1.0 # the share of flexibility awards that the lines must be able to carry
  overload_price: 5000
  ir:
    up_percentiles: [50, 65, 80, 90, 95]
    up_prices: [1200, 1000, 800, 600]
    down_percentiles: [50, 35, 20, 10, 5]
    down_prices: [150, 125, 100, 75]
    renewable_down_price: 0.01
    ties: pro_rata # pro_rata, cheapest, dearest
    matched: false # true derives the four lists above from FO's settings
  fo:
    percentiles: [5, 10, 20, 35, 50, 65, 80, 90, 95]
    volume_penalty: 2.8
    scarcity_up: 225
    scarcity_down: 0
    probability: lower # lower, midpoint
    trigger: joint # joint, each
  rt:
    commit_every_min: 60
    commit_window_min: 180
    dispatch_window_min: 60
    foresight: perfect # perfect, persistence
    settlement_price: rtc # rtc, rtd
    ramp_slack_price: 1000
    offers: null # curve, or strikes under paper
  storage:
    award_hours: 1.0
    consecutive_hours: 24
    refill_daily: true
    drain_price: 1000

solver:
  gap: 0.005
  time_limit_s: 600 # ends each commitment's search; LPs, and so pricing, have no limit
  strategy: fast # fast, plain

executor:
  address: null

tune:
  budget: 12
  choose_weeks: 2
  report_weeks: 2
  days: 2

sensitivity:
  days: 12
  draws: 4
  only: [] # names of assumptions; none is all
