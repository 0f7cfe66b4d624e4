"""Field data as a table of batches or sales, and a table of failures or claims."""
