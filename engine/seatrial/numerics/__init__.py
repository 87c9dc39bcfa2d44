"""Mathematics that knows nothing of fish: vectors of lanes, optimisers, roots, random streams."""
