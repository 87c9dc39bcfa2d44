"""Seatrial's terminal app and command line. They hold no science, and none of this is public."""
