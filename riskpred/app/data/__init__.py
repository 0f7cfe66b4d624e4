"""The Data step: files come in, and the user confirms how they are read."""
