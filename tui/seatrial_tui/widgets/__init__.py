"""Widgets that know nothing of studies."""
