"""The typed shape of results.json, and its tables.

The types describe the file as it is saved: lists for arrays, and None for what is undefined or
infinite. Every key is always there: one that does not apply is None or empty, and `upgrade` adds
it to the results that were saved without it.
"""
