"""R's objects, read as data. Nothing in a file is ever evaluated."""
