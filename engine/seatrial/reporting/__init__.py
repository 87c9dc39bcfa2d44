"""Exports, the HTML report, charts, and the words and number formats of tables."""
