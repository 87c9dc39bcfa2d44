"""The study file: its schema, loading and saving, and its expansion into scenarios and grids."""
