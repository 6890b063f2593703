# Command lines of pyflex 0.1.0. They run in a copy of inputs/, and each exits 0.

# Made the results folder of that name. Without `out` it lies under runs/.
stored:
  study: >-
    system=folder system.path=valley --config-dir presets design=coarse study.scenarios=20
    study.out_of_sample.enabled=true market.make_whole=true solver.gap=0.05 executor=inline
    out=study
  clear: task=clear system=folder system.path=valley products=[ir,fo,none] study.days=1
  weeks: >-
    task=clear system=folder system.path=valley products=[none] study.weeks=1 solver.gap=0.05
    executor=inline out=weeks
  built_in: >-
    system.scale=0.02 study.days=1 study.scenarios=20 products=[fo] solver.gap=0.3
    executor=inline --config-dir presets design=coarse
  sweep: >-
    -m task=clear system=folder system.path=valley products=[fo] study.days=1
    market.fo.percentiles=[10,50,90] market.fo.volume_penalty=0.5,10 solver.gap=0.05 executor=inline
  tune: >-
    task=tune system=folder system.path=valley market.fo.percentiles=[10,50,90] tune.budget=2
    tune.choose_weeks=1 tune.report_weeks=1 tune.days=1 solver.gap=0.05 executor=inline

# Was stopped by Ctrl-C after its first day-ahead market.
unfinished: task=clear system=folder system.path=valley products=[ir] out=unfinished

# Wrote the case folder `exported`.
export: task=export system.scale=0.02 system.battery_gw=0.1 study.days=1 study.scenarios=20 out=exported

# Are run, in this order.
run:
  - --help
  - -h
  - --version
  - task=doctor engine=highs
  - task=check system=folder system.path=exported system.timezone=UTC-6 system.date_order=dmy
    system.decimal=point system.encoding=utf-8
  - task=check system=rts_gmlc system.path=gmlc system.exclude=[G2]
  - task=check system=texas7k system.path=texas system.exclude=[wind]
  - --multirun task=check system=folder system.path=valley,exported
  - task=export system=folder system.path=valley 'out=My case (2)'
  - task=clear system=pglib system.path=pglib.json products=[none] solver.strategy=plain
    executor=inline
  - task=verify system=pglib system.path=pglib.json products=[none] solver.strategy=plain
  - task=report system=pglib system.path=pglib.json products=[none] solver.strategy=plain

# Are only turned into settings, with `--cfg job`. Together they set every setting.
composed:
  - ""
  - study=paper
  - study=quick study.start=2020-07-06 study.days=3 study.weeks=all study.scenarios=200
  - study.out_of_sample.enabled=true study.out_of_sample.shortfall_price=3000
    study.out_of_sample.alt_shortfall_price=300 study.out_of_sample.surplus_price=5
    study.out_of_sample.check_scenarios=2
  - design=paper system=ercot_like system.scale=2 system.error_scale=0.5 system.buyers=10
    system.battery_gw=4 system.battery_hours=4 seed=7
  - design=flat_ir engine=jump executor=local workers=3 out=2018
  - design=fo_each executor=dask executor.address=tcp://127.0.0.1:8786
  - -cd presets design=coarse -c job
  - system=rts_gmlc system.path=Müller system.scenarios=drawn system.exclude=[WIND,G2]
  - system=folder system.path=valley system.timezone=America/Chicago system.date_order=mdy
    system.decimal=comma system.encoding=cp1252
  - market.lost_load_price=5000 market.surplus_price=100 market.make_whole=true
  - market.ir.up_percentiles=[50,75,95] market.ir.up_prices=[900,500]
    market.ir.down_percentiles=[50,5] market.ir.down_prices=[80]
    market.ir.renewable_down_price=0.5
  - market.fo.percentiles=[5,50,95] market.fo.volume_penalty=1 market.fo.scarcity_up=400
    market.fo.scarcity_down=-10 market.fo.probability=midpoint market.fo.trigger=each
  - market.rt.commit_every_min=30 market.rt.commit_window_min=120
    market.rt.dispatch_window_min=45 market.rt.foresight=persistence
    market.rt.settlement_price=rtd market.rt.ramp_slack_price=700
  - market.storage.award_hours=2 market.storage.consecutive_hours=4
    market.storage.refill_daily=false market.storage.drain_price=600
  - solver.gap=0.001 solver.time_limit_s=30 solver.strategy=plain products=[none,fo]
  - task=tune tune.budget=5 tune.choose_weeks=3 tune.report_weeks=4 tune.days=7
  - -m seed=range(1,3) market.fo.percentiles=[5,50,95],[5,35,65,95]
