"""openMSE: operating models and Data, as sheets or R objects."""
