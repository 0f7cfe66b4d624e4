# Product B under six retirement distributions: Table V and Figure 6 of Xu, Hong and Meeker,
# IEEE Transactions on Reliability, 2015, doi:10.1109/TR.2014.2354893.
#
# Run it with: riskpred sweep THIS_FILE

extends: product_b.yaml   # start from that file; this one holds only what differs
title: "Product B: how long units stay in service"

forecast:
  step: 12

sweep:
  grid:                   # every combination is refitted; a value may be a whole block, or null
    model.retirement.shape: [1.5, 2]
    model.retirement.mean: [85, 90, 98]
  # Named scenarios are crossed with the grid. `weight` is the prior weight in the pooled forecast.
  # scenarios:
  #   - {name: as surveyed, weight: 2}
  #   - {name: no delay, set: {model.delay: null}}
