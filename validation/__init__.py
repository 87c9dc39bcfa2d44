"""Seatrial against the papers, their specifications and the peers. `make reproduce` runs it all."""
