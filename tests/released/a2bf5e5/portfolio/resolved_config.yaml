title: Three parts (simulated data)
time_unit: month
data:
  batches:
    file: inputs/batches.csv
    sheet: null
    columns: {}
    ignore: []
    where: {}
    encoding: null
    separator: null
    decimal: null
    header_row: null
    date_order: null
    date_precision: null
  failures:
    file: inputs/failures.csv
    sheet: null
    columns:
      mode: Part
      cost: Cost
    ignore: []
    where: {}
    encoding: null
    separator: null
    decimal: null
    header_row: null
    date_order: null
    date_precision: null
  life_table: null
  nevada: null
  freeze_date: '2025-03-31'
  observed_from: null
  leave_out: []
  where: {}
  rounding: 0
model:
  failure:
    distribution: weibull
    shape: null
    sigma: null
    defective_fraction: 1
  retirement: null
  delay: null
  sales_lag: null
  reported_fraction: 1
  warranty: 24
  variation:
    calendar: true
    season: true
    build: true
    age: true
    by:
    - Plant
    changes: []
  repeats: count
  usage: null
forecast:
  horizon: 6
  step: 1
  level: 0.9
  replicates: 200
  seed: 1
  life: null
  future_units: {}
  cost_per_report: null
  currency: USD
  inflation: 0.03
harm: null
recall: {}
sweep: null
backtest: null
coverage: null
portfolio:
  ends_life: null
  models:
    Door seal:
      variation:
        changes:
        - '2024-01-01'
  recent: 3
  previous: null
report: null
