"""The numbers of replicates after which screening looks for losers."""

_STAGES = (10, 25, 50)  # percent of the replicates; more stages cost about the time that they save
_FEWEST = 12
FEWEST_SCREENED = 100 * _FEWEST // _STAGES[-1]  # a smaller run has no stage


def stages(replicates: int) -> list[int]:
    counts = {max(_FEWEST, replicates * percent // 100) for percent in _STAGES}
    return sorted(count for count in counts if 100 * count <= _STAGES[-1] * replicates)
