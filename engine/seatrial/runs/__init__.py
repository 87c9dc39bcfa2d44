"""Runs: planning the work, doing it, and keeping it in a folder."""
