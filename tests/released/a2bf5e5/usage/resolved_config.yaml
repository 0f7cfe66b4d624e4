title: Water pumps (simulated data)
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
      usage: Odometer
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
  warranty: 36
  variation: null
  repeats: first
  usage:
    unit: mile
    rate:
      mean: 1100
      sd: 500
      sample: null
    limit: 36000
    drives:
    - failure
forecast:
  horizon: 12
  step: 6
  level: 0.9
  replicates: 200
  seed: 1
  life:
    probabilities:
    - 0.01
    - 0.1
    ages: []
  future_units: {}
  cost_per_report: null
  currency: USD
  inflation: 0
harm: null
recall: {}
sweep: null
backtest: null
coverage: null
portfolio: null
report: null
