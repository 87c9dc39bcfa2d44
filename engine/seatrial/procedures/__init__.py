"""Management procedures: data, an estimator, a rule and limits. They see observations alone."""
