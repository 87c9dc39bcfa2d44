"""From results to a decision: objectives, ranking, certainty, tuning, triage and advice."""
