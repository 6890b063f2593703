# Two products of your own, beside no product and Flexibility Options.
#   python -m pyflex --config-dir examples --config-name my_products
defaults: [config, _self_]

products: [none, fo, ramp, call]
define:
  ramp: # an upward-only reserve that must be delivered in 30 minutes
    reserves:
      - name: ramp_up
        direction: up
        percentiles: [50, 95]
        prices: [55]
        response_min: 30
  call: # a call option on real-time energy, struck $10 above the expected price
    reserves:
      - name: call_up
        direction: up
        percentiles: [50, 80, 95]
        prices: [300, 100]
        strike: {margin: 10}
