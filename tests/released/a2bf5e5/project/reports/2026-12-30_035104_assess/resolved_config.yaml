title: Controller returns (simulated data)
time_unit: month
data:
  batches: null
  failures: null
  life_table: null
  nevada:
    file: /projects/project/simulated_nevada.csv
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
    layout: calendar
    transposed: null
    cumulative: false
    ages: interval
    first_return: null
    blank_is_zero: false
  freeze_date: null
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
    by: []
    changes: []
  repeats: first
  usage: null
forecast:
  horizon: 12
  step: 1
  level: 0.9
  replicates: 200
  seed: 1
  life: null
  future_units: {}
  cost_per_report: null
  currency: null
  inflation: 0
harm: null
recall: {}
sweep: null
backtest: null
coverage: null
portfolio: null
report: null
