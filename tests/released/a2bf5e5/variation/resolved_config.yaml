title: Valve failures by plant (simulated data)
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
    columns: {}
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
  freeze_date: '2025-06-30'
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
  warranty: null
  variation:
    calendar: true
    season: true
    build: true
    age: true
    by:
    - Plant
    changes:
    - '2024-01-01'
  repeats: first
  usage: null
forecast:
  horizon: 6
  step: 3
  level: 0.9
  replicates: 200
  seed: 1
  life: null
  future_units: {}
  cost_per_report: null
  currency: null
  inflation: 0
harm:
  probability: 0.002
  severity: 3
  service_life: 60
  matrix: null
recall:
  South:
    start: 0
    completion: 0.7
    half_time: 2
    effectiveness: 1
    batches: null
    where:
      Plant:
      - South
    cost_per_unit: null
sweep: null
backtest: null
coverage: null
portfolio: null
report: null
