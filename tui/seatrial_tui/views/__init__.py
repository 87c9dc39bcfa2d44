"""The views of step 5."""
