"""Where the app puts the studies that it makes."""

from pathlib import Path

COPIES = Path("seatrial-studies")
