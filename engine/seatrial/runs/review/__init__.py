"""Before a run: what must be changed, and what the user should know."""
