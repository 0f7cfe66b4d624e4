"""Limits on input, each well above real use. docs/config.md lists them."""

YAML_BYTES = 1_000_000
YAML_NODES = 200_000  # with every alias expanded
YAML_DEPTH = 40
TABLE_BYTES = 200_000_000
TABLE_ROWS = 3_000_000
TABLE_CELLS = 25_000_000
TABLE_COLUMNS = 5_000
WORKBOOK_BYTES = 500_000_000  # once unzipped
WORKBOOK_CELLS = 10_000_000  # in the used range
UNITS = 10**12
WAITS = 2_000  # distinct values in a pmf
HORIZON_ROWS = 2_000
REPLICATES = 200_000
PROBLEMS_SHOWN = 20
CELLS = 100_000  # of a sweep
SCENARIOS = 10  # of harm
PLANS = 20
COLUMNS_BY = 8  # of model.variation
CHANGES = 20
BY_VALUES = 200  # of the columns in `by`, together
BY_COMBINATIONS = 600
SIMULATIONS = 100_000  # fleets or samples
SIMULATED_FAILURES = 5_000_000  # in one simulated fleet
GROUPS = 50  # of a tail analysis
SAMPLE_SIZE = 100_000  # of a tail study
