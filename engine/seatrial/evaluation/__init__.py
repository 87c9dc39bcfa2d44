"""From replicates to a ranking, its certainty, and the exported tables."""
