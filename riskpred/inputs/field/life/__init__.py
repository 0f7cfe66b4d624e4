"""Field data as a life table: failed and running units in one list."""
