# A life table, as JMP, Minitab and Weibull++ keep them. The data are simulated.
#
# Run it with: riskpred assess THIS_FILE

title: Fan bearings (simulated data)
time_unit: hour

data:
  life_table:
    # age, status (F, S or removed) and count; or lower and upper, for inspection intervals
    file: ../data/simulated/simulated_life_table.csv
    # columns: {age: Hours, status: Censor}   # our name: your header
    # failed_code: 0                          # for a 0/1 status: JMP marks failures 0, R marks them 1

forecast:
  horizon: 3000         # further hours for every running unit
  step: 100
  life: {probabilities: [0.01, 0.1]}
