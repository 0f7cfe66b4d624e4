# Product B under four pairs of distributions, with a mean retirement age of 85 months: Table VI and
# Figure 7 of Xu, Hong and Meeker, IEEE Transactions on Reliability, 2015,
# doi:10.1109/TR.2014.2354893.
#
# Run it with: riskpred sweep THIS_FILE

extends: product_b.yaml
title: "Product B: choice of distributions, mean retirement 85 months"

model:
  retirement: {mean: 85, sd: 57.7, shape: null}

forecast:
  step: 12

sweep:
  grid:
    model.retirement.distribution: [weibull, lognormal]
    model.failure.distribution: [weibull, lognormal]
