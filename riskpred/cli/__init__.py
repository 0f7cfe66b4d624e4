"""Arguments, progress bars, terminal tables and exit status."""
