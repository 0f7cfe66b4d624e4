# A fleet that is neither steady nor alike: three plants, of which one is bad, and a design fix.
# The data are simulated, and the harm and recall figures are illustrative.
#
# Run it with: riskpred assess THIS_FILE

title: Valve failures by plant (simulated data)
time_unit: month

data:
  batches: ../data/simulated/simulated_plant_sales.csv
  failures: ../data/simulated/simulated_plant_claims.csv
  freeze_date: 2025-06-30

model:
  variation:                # the calendar, the season, the build and age are allowed for anyway
    by: [Plant]             # your own columns: each value gets its own rate
    changes: [2024-01-01]   # builds from these dates were meant to be different

forecast:
  horizon: 24

harm:
  probability: 0.002
  severity: 3
  service_life: 60

recall:
  South before the fix:
    where: {Plant: South, Sale date: {to: 2023-12}}
    completion: 0.7
    half_time: 2
  everything:
    completion: 0.7
    half_time: 2
