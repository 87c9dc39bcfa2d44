"""Drawing charts as text."""
