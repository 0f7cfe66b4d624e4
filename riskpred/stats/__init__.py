"""Statistics that know nothing about products."""
