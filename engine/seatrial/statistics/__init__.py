"""Performance statistics of single replicates."""
