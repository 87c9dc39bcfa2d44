"""The population equations: biology, fishing, recruitment, equilibrium and reference points."""
