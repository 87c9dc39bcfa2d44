"""Run the comparisons of the named sources, or of all, into docs/validation.csv and its page.

Exits with 1 if any is out of tolerance.
"""

import argparse
import sys

from seatrial.runs.local import allowed_cores
from validation import page
from validation.check import SHARED
from validation.comparisons import comparisons


def main() -> int:
    every = comparisons(allowed_cores())
    sources = list(dict.fromkeys(one.source for one in every))
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("sources", nargs="*", metavar="SOURCE", help=", ".join(sources))
    chosen = parser.parse_args().sources or sources
    if unknown := sorted(set(chosen) - set(sources)):
        parser.error(f"{unknown[0]} is not one of {', '.join(sources)}")

    stored, failures = page.read_table(), 0
    results = {(one.source, one.title): stored.get((one.source, one.title), []) for one in every}
    for one in (one for one in every if one.source in chosen):
        name = f"{one.source}, {one.title}"
        if one.needs_files and not SHARED.is_dir():
            print(f"{name}: not run, as it needs the reference files; its figures stay")
            continue
        found = results[one.source, one.title] = list(one.run())
        outside = [check for check in found if not check.holds]
        failures += len(outside)
        print(f"{name}: {len(found)} values, {len(outside)} outside", *outside, sep="\n  ")
        sys.stdout.flush()
        page.write(results)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
