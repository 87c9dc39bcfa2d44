"""The tables of a study file, format 1."""
