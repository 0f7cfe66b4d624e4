"""The YAML schemas, and how configs are read and merged."""
