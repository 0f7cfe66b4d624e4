# Product B: a home product with a dangerous failure mode, reported 32 times in 120,921 units.
# Data and assumptions: Xu, Hong and Meeker, IEEE Transactions on Reliability, 2015,
# doi:10.1109/TR.2014.2354893, Tables I to III. The authors disguised the data, by changing
# the time scale and taking a random subset.
#
# Run it with: riskpred assess THIS_FILE
# To assess your own product, change the title, the tables and the assumptions.

title: Product B
time_unit: month    # of every age and time below, and in the tables

data:               # paths start from this file's folder
  # One row for each batch: batch, units (failed ones included), age (at the data freeze)
  batches: ../data/product_b/batches.csv
  # One row for each reported failure: batch, age (at failure); optionally count
  failures: ../data/product_b/failures.csv
  # In place of those two, `life_table: FILE` takes the columns age, status and count.
  rounding: 1       # failure ages are rounded to the nearest month; 0 if they are exact

# The paper's model, stated in full. For your own product, remove the keys that you do not know:
# riskpred then lets the rate vary, and works out the rest from the data.
model:
  variation: null           # a steady rate and alike units
  sales_lag: null
  repeats: first

  failure:
    distribution: weibull   # or lognormal, loglogistic, frechet

  # When units leave service without having failed. Failure data cannot show this, so it is an
  # assumption, here from a marketing survey. It moves the forecast a great deal.
  # Remove the block if units stay in service until they fail.
  retirement:
    distribution: weibull   # or lognormal
    mean: 98
    shape: 1.5              # or give sd instead

  # The chance of each wait from a failure to its report. A range gives that chance to each of
  # its waits, and all must sum to 1. Set it to null if failures are reported at once.
  delay:
    pmf: {0: 0.62, 1: 0.31, 2: 0.04, 3-5: 0.004, 6-9: 0.003, 10-15: 0.001}

forecast:
  horizon: 300        # how far past the freeze to look
  step: 1             # the length of each period in the forecast
  level: 0.90         # of the prediction intervals
  replicates: 10000   # bootstrap refits
  seed: 1             # the same seed gives the same result
  life:               # optional; both as if no unit retired
    probabilities: [0.001, 0.01]   # the ages by which these shares fail (B0.1 and B1)
    ages: [60, 120]                # the shares that fail by these ages

backtest:             # for `riskpred backtest`: how far to move the freeze back
  rewind: [12, 24, 36, 48, 60]

coverage:             # for `riskpred coverage`
  fleets: 1000
  replicates: 1000
  horizons: [12, 200]
