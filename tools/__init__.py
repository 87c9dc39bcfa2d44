"""Commands that write parts of the docs."""
