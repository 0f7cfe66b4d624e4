"""One module for each command: a config goes in, a public result comes out."""
