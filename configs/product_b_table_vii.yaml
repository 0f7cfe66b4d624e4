# Product B under four pairs of distributions, with a mean retirement age of 98 months: Table VII and
# Figure 8 of Xu, Hong and Meeker, IEEE Transactions on Reliability, 2015,
# doi:10.1109/TR.2014.2354893.
#
# Run it with: riskpred sweep THIS_FILE

extends: product_b.yaml
title: "Product B: choice of distributions, mean retirement 98 months"

model:
  retirement: {mean: 98, sd: 66.5, shape: null}

forecast:
  step: 12

sweep:
  grid:
    model.retirement.distribution: [weibull, lognormal]
    model.failure.distribution: [weibull, lognormal]
