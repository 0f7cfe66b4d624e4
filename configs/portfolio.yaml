# A whole warranty book: twenty parts from three plants, with costs. The data are simulated.
# One part was fixed, one is getting worse, one is bad at one plant, and one has a season.
#
# Run it with: riskpred portfolio THIS_FILE
# Last month's export, for a close: ../data/simulated/simulated_book_may.xlsx

title: Refrigerator warranty (simulated data)
time_unit: month

data:
  batches:
    file: ../data/simulated/simulated_book.xlsx
    sheet: Sales
  failures:
    file: ../data/simulated/simulated_book.xlsx
    sheet: Claims
    columns: {mode: Part, cost: Cost}   # our name: your header
  freeze_date: 2025-06-30

model:                      # for every part
  warranty: 24              # claims end, so there is a reserve
  repeats: count            # every claim is paid, not only a unit's first
  variation:
    by: [Plant]

forecast:
  horizon: 12
  currency: USD
  inflation: 0.03           # a year
  # discount: 0.05          # a year, for the reserve
  # spares: {service_level: 0.95}   # for every part, up to the horizon

portfolio:
  models:                   # laid over `model` for one part
    Door seal:
      variation: {changes: [2024-01-01]}   # the date of its fix
  # previous: reports/may   # last month's output folder, to roll the reserve forward
