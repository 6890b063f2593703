# Command lines of pyflex 0.2.0. They run in a copy of inputs/, and each exits 0.

# Made the results folder of that name.
stored:
  network: >-
    system=folder system.path=coast study.days=1 study.scenarios=20 study.replays=1
    study.out_of_sample.enabled=true market.fo.percentiles=[10,50,90] market.make_whole=true
    solver.gap=0.05 executor=inline out=network
  system_wide: >-
    system=folder system.path=coast study.days=1 study.scenarios=20 study.replays=1
    study.out_of_sample.enabled=true market.fo.percentiles=[10,50,90] market.make_whole=true
    solver.gap=0.05 executor=inline market.deployment_factor=0 out=system_wide
  sensitivity: >-
    task=sensitivity system=folder system.path=coast market.network=none study.days=1
    study.scenarios=20 products=[ir,ir_matched,fo,none,perfect] study.replays=1
    sensitivity.only=[ir_ties] market.fo.percentiles=[10,50,90] solver.gap=0.05 executor=inline
    out=sensitivity
  resolve: >-
    study=resolve system=folder system.path=coast market.network=none products=[ir,fo]
    study.scenarios=20 study.replays=1 study.budget_min=1 market.fo.percentiles=[10,50,90]
    market.rt.commit_every_min=720 market.rt.commit_window_min=780 executor=inline out=resolve

# Was stopped by Ctrl-C after its first day-ahead market.
unfinished: task=clear system=folder system.path=coast products=[ir] out=unfinished

# Wrote case folders. Between them they have every table of the case format.
export:
  - task=export system=folder system.path=coast out=exported
  - task=export system=folder system.path=brief out=exported_quantiles
  - task=export system.scale=0.01 study.days=1 study.scenarios=3 out=exported_scenarios

# Are run, in this order.
run:
  - task=check system=folder system.path=exported system.time_label=start
  - task=clear system=matpower system.path=three_buses.m products=[none] executor=inline
  - task=verify system=matpower system.path=three_buses.m products=[none]
  - task=clear system=ucjl system.path=two_hours.json products=[none] executor=inline
  - --config-dir studies --config-name autumn task=check
  - -m task=clear system=folder system.path=brief products=[none] seed=0,1 executor=inline
    'out=seeds/seed${seed}'
  - task=clear system=folder system.path=brief products=[none] executor=inline
    hydra.run.dir=hydras_own
  - task=report out=hydras_own

# Are only turned into settings, with `--cfg job`. They set every setting that 0.1.0 lacked.
composed:
  - ""
  - study=resolve study.precision=0.001 study.budget_min=110 study.margin=0.005 study.replays=2
  - study=resolve task=sensitivity sensitivity.days=6 sensitivity.draws=1
    sensitivity.only=[ir_tail,scarcity]
  - design=matched products=[ir,ir_matched,fo,none,perfect]
  - design=[flat_ir,fo_each] market.ir.ties=cheapest market.ir.matched=false
  - market.pricing=fast_start market.forgiven_mw=0.5 market.net_load=joint
  - market.network=n-1 market.deployment_factor=0.5 market.overload_price=2000
  - system=folder system.path=coast system.time_label=end
  - system=ucjl system.path=two_hours.json
  - system=matpower system.path=three_buses.m
