# Monthly shipments and an export of dated claims. The data are simulated.
#
# Run it with: riskpred assess THIS_FILE
# `riskpred check` shows how the files were read, and fits nothing.

title: Pump seal leaks (simulated data)
time_unit: month

data:
  batches: ../data/simulated/simulated_shipments.csv   # a date known by month starts mid-month
  failures:
    file: ../data/simulated/simulated_claims.csv       # or a workbook, with `sheet: NAME`
    columns: {start_date: Sold}    # our name: your header. The others match as they are.
    # date_order: dmy              # needed only if dates such as 03/04/2025 are ambiguous
  where: {Mode: seal leak}         # assess one failure mode at a time
  freeze_date: 2025-06-30          # the last day that the claims cover

# With no `model` block, the rate may vary, and the sales lag and the reporting delay come from the
# claims' dates. To state them instead:
# model:
#   sales_lag: {pmf: {0: 0.1, 1: 0.3, 2: 0.3, 3: 0.2, 4: 0.1}}   # months from shipment to service
#   delay: {pmf: {0: 0.5, 1: 0.3, 2: 0.2}}                       # months from failure to report

forecast:
  horizon: 24
