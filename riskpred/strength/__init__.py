"""The lower tail of a strength or life distribution, on arrays."""
