title: Strength by lot (simulated data)
unit: MPa
data:
  file: inputs/data.csv
  sheet: null
  columns:
    lot: lot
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
  group_columns: []
rounding: 0
distribution: weibull
censor_above_quantile: 0.5
censor_above_value: null
censor_below_quantile: null
probabilities:
- 0.01
- 0.1
spec_limit: 70
level: 0.95
bound_level: 0.95
bootstrap: rows
replicates: 100
seed: 1
prior: null
report: null
