title: Ranges (simulated data)
time_unit: month
data:
  batches: null
  failures: null
  life_table:
    file: inputs/life_table.csv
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
    failed_code: null
    running_code: []
    removed_code: []
    left_censored_code: []
  nevada: null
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
  retirement:
    distribution: weibull
    mean:
      range:
      - 70
      - 130
    shape:
      range:
      - 1.2
      - 2.5
    sd: null
    estimate: null
  delay: null
  sales_lag: null
  reported_fraction: 1
  warranty: null
  variation: null
  repeats: first
  usage: null
forecast:
  horizon: 12
  step: 6
  level: 0.9
  replicates: 200
  seed: 1
  life: null
  future_units: {}
  cost_per_report: null
  currency: null
  inflation: 0
harm:
  probability:
    range:
    - 0.001
    - 0.004
  severity: 2
  service_life: 60
  matrix: null
recall: {}
sweep: null
backtest: null
coverage: null
portfolio: null
report: null
