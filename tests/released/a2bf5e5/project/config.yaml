# A Nevada chart: one row for each month's shipment, one column for each month's returns.
# The data are simulated.
#
# Run it with: riskpred assess THIS_FILE

title: Controller returns (simulated data)
time_unit: month

data:
  nevada:
    file: simulated_nevada.csv
    layout: calendar    # or age, if the columns are months since shipment
    ages: interval      # month k is age k - 1 to k (Minitab, JMP); or exact, age k (Weibull++)
    cumulative: false

model:
  variation: auto    # the rate may drift, and differ by build; null assumes that it is steady
  # If units wait before they are sold, say how long:
  # sales_lag: {pmf: {0: 0.2, 1-4: 0.2}}

forecast:
  horizon: 12
  replicates: 200
