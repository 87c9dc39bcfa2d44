"""From a table to a decision: screening, tuning, triage, factors, advice and the report."""
