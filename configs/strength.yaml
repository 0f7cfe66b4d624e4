# Low percentiles of the bond strength of boards from two presses. The data are simulated from
# two mixed populations, so that no one distribution fits all the values.
#
# Run it with: riskpred tail THIS_FILE

title: Board bond strength (simulated data)
unit: kPa

data:
  file: ../data/simulated/simulated_strength.csv
  columns: {value: bond, group: press, order: board}   # our name: your header; also status, count

distribution: weibull         # or auto (least AIC), normal, lognormal, logistic, loglogistic,
                              # sev, lev, frechet, exponential
censor_above_quantile: 0.5    # fit only the weaker half exactly; or auto, or null for no cut
probabilities: [0.01, 0.05, 0.10]
level: 0.95                   # of the two-sided intervals
bound_level: 0.95             # of the one-sided lower bound
bootstrap: rows               # or parametric
replicates: 2000
seed: 1

prior:                        # optional: what is known beforehand, for Bayesian intervals
  probability: 0.01
  percentile: {distribution: loguniform, range: [450, 750]}
  shape: {distribution: lognormal, range: [8, 35]}   # the range is its central 99%
