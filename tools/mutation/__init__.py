"""`make mutate`: break the science one line at a time, and see whether a test notices."""
