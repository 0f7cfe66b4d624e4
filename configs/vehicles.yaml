# A vehicle warranty of 36 months or 36,000 miles, with a reading and a cost on each claim.
# The data are simulated.
#
# Run it with: riskpred assess THIS_FILE

title: Water pumps (simulated data)
time_unit: month

data:
  batches: ../data/simulated/simulated_vehicle_sales.csv
  failures:
    file: ../data/simulated/simulated_vehicle_claims.csv
    columns: {usage: Odometer, cost: Cost}   # our name: your header
  freeze_date: 2025-06-30

model:
  warranty: 36       # months
  usage:
    unit: mile
    # Miles a month, over all vehicles. Take it from a survey, service visits or telematics, and
    # never from the claims: they come from the heavy users.
    rate: {mean: 1100, sd: 500}
    limit: 36000     # the warranty also ends at this reading
    drives: [failure]   # miles wear the part out; [] if age does

forecast:
  horizon: 12
  currency: USD
  life: {probabilities: [0.01, 0.1]}   # B1 and B10
