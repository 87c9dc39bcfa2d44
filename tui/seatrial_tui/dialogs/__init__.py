"""Dialogs that know nothing of studies."""
