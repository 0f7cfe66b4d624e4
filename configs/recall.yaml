# A recall in its third quarter: is it working, and should more be done?
# The data are simulated, and the costs are illustrative.
#
# Run it with: riskpred assess THIS_FILE

title: Heater overheating (simulated data)
time_unit: month

data:
  batches: ../data/simulated/simulated_heater_sales.csv
  failures:
    file: ../data/simulated/simulated_heater_claims.csv
    columns: {harm: Harm}   # burn, fire or empty. The column Remedied is found by its header
  freeze_date: 2025-06-30

model:
  retirement: {mean: 84, shape: 2}

forecast:
  horizon: 24
  cost_per_report: 180
  currency: USD

harm:
  scenarios:                # each one's chance comes from the claims
    burn: {severity: 2}
    fire: {severity: 4}

recall:
  first letter:
    progress: ../data/simulated/simulated_heater_remedies.csv
    cost_per_unit: 35
  second letter:
    start: 1
    completion: 0.3         # of the units that the first has not reached
    half_time: 2
    effectiveness: 0.9
    cost_per_unit: 35
    fixed_cost: 40000
  home visits:
    start: 2
    completion: 0.7
    half_time: 3
    effectiveness: 0.9
    cost_per_unit: 90
    fixed_cost: 120000
  adverts:
    start: 1
    completion: 0.15
    half_time: 2
    effectiveness: 0.9
    cost_per_unit: 35
    fixed_cost: 250000
