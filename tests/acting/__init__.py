"""For law 7: the keys of the schema, ways to move them, and the outputs that should follow."""
