# One row for each unit, with the dates on which it started and ended. The data are simulated.
#
# Run it with: riskpred assess THIS_FILE

title: Compressor fleet (simulated data)
time_unit: month

data:
  # start_date, end_date (empty while running) and status; optionally report_date and batch
  life_table: ../data/simulated/simulated_units.csv
  freeze_date: 2025-06-30

forecast:
  horizon: 24
