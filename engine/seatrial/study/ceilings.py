"""Size limits, well above real use, checked before memory is taken."""

from seatrial.errors import InputError

FILE_BYTES = 200_000_000
STUDY_BYTES = 2_000_000
TABLE_CELLS = 20_000_000
AGES = 200
HISTORY_YEARS = 500
PROJECTION_YEARS = 1_000
REPLICATES = 100_000
CANDIDATES = 200_000
SCENARIOS = 2_000
SIMULATIONS = 500_000_000


def require_within(count: float, ceiling: int, what: str) -> None:
    if count > ceiling:
        raise InputError(f"{count:,.0f} {what} is beyond the limit of {ceiling:,}. Use fewer.")
