"""Reading users' tables into checked data."""
