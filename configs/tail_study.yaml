# Which cut gives the least error? Samples are simulated from the population of Crookston's thesis
# (University of Tennessee, 2009), whose hazard falls until an age of 100 and then rises.
#
# Run it with: riskpred tail-study THIS_FILE

title: Error by cut for a two-regime population (simulated)

population: {distribution: two_regime, shapes: [0.5, 1.2], scales: [400, 400], change: 100}
# or {distribution: weibull, shape: 0.5, scale: 400}, {distribution: normal, mu: 120, sigma: 10}, ...

distribution: weibull   # the family that is fitted
size: 200               # values in each sample
samples: 4000
cut_quantiles: [null, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, auto]
probabilities: [0.01, 0.05, 0.10]
seed: 1
