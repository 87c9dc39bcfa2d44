"""docs/validation.csv holds every comparison; the tables of docs/validation.md hold the worst."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from validation.check import Check

Results = dict[tuple[str, str], list[Check]]  # by source and comparison

DOCS = Path(__file__).parents[1] / "docs"
_COLUMNS = ["source", "comparison", "part", "quantity", "ours", "expected", "tolerance"]


def read_table(docs: Path = DOCS) -> Results:
    results: Results = defaultdict(list)
    if (docs / "validation.csv").exists():
        with (docs / "validation.csv").open(newline="") as stream:
            for row in csv.DictReader(stream):
                results[row["source"], row["comparison"]].append(
                    Check(
                        row["quantity"],
                        float(row["ours"]),
                        float(row["expected"]),
                        float(row["tolerance"]) if row["tolerance"] else None,
                        _number_or_words(row["published"]),
                        row["part"],
                    )
                )
    return results


def write(results: Results, docs: Path = DOCS) -> None:
    with (docs / "validation.csv").open("w", newline="") as stream:
        table = csv.writer(stream, lineterminator="\n")
        table.writerow([*_COLUMNS, "verdict", "published"])
        for key, found in results.items():
            for one in found:
                verdict = "untested" if one.tolerance is None else "within"
                numbers = (one.ours, one.expected, one.tolerance)
                table.writerow(
                    [
                        *key,
                        one.part,
                        one.label,
                        *("" if value is None else f"{value:.12g}" for value in numbers),
                        verdict if one.holds else "outside",
                        one.published,
                    ]
                )
    text = (docs / "validation.md").read_text()
    for source in dict.fromkeys(source for source, _ in results):
        text = with_region(text, source, _summary(results, source))
    (docs / "validation.md").write_text(text)


def with_region(text: str, name: str, body: str) -> str:
    """`text`, with `body` between the comments that mark the generated region `name`."""
    region = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    if not region.search(text):
        raise ValueError(f"The page has no region '<!-- {name} -->'.")
    return region.sub(lambda match: f"{match[1]}{body}\n{match[2]}", text)


def _summary(results: Results, source: str) -> str:
    parts = dict(_parts(results, source))
    papers = any(_in_print(found) for found in parts.values())
    lines = [
        "| | Outside, of tested | Worst gap |" + papers * " Worst gap from the paper |",
        "|---|--:|---|" + papers * "---|",
    ]
    for title, found in parts.items():
        tested = sum(one.tolerance is not None for one in found)
        count = f"{sum(not one.holds for one in found)} of {tested}" if tested else "untested"
        cells = [title, count, _worst([(one, one.expected) for one in found])]
        lines.append(f"| {' | '.join(cells + papers * [_worst(_in_print(found))])} |")
    return "\n".join(lines)


def _parts(results: Results, source: str) -> Iterator[tuple[str, list[Check]]]:
    for (own, title), found in results.items():
        if own == source:
            for part in dict.fromkeys(one.part for one in found):
                yield part or title, [one for one in found if one.part == part]


def _in_print(found: list[Check]) -> list[tuple[Check, float]]:
    return [(one, one.published) for one in found if isinstance(one.published, int | float)]


def _worst(pairs: list[tuple[Check, float]]) -> str:
    """The largest gap, tested or not: as a share of the other's value, or whole where that is 0."""
    if not pairs:
        return ""
    one, theirs = max(pairs, key=lambda pair: abs(pair[0].ours - pair[1]) / (abs(pair[1]) or 1))
    if one.ours == theirs:
        return "No gap"
    if not theirs:
        return f"{one.label}: {one.ours:.2g}"
    percent = float(f"{100 * (one.ours / theirs - 1):.2g}")
    values = f" ({_shown(one.ours)} for {_shown(theirs)})" if abs(percent) >= 0.1 else ""
    return f"{percent:+g}%, {one.label}{values}"


def _shown(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _number_or_words(cell: str) -> float | str | None:
    try:
        return float(cell)
    except ValueError:
        return cell or None
