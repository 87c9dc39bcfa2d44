"""Which columns of a plain table are the catch, and which are indices: only what a name says."""

import itertools
import re
from collections.abc import Mapping

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats

_FAMILIES = {
    "catch": r"catch(es)?|yield|removals?|capturas?|captures?|prises?|fang(st)?|obsc",
    "landings": r"landings?|landed|desembarques?|débarquements?",
    "discards": r"discard(s|ed)?",
}
_INDEX = (
    r"[cln]pue\w*|index|indexes|indices|indice|índice|idx|surveys?|abundance|obsi|i?bts|acoustic"
)
_OTHER = (
    r"cv|se|sd|stdev|std|stderr|var|variance|error|lwr|lci|upr|uci|ci|"
    r"log|ln|pred|predicted|fit|fitted|residuals?|tac|quota|limit|advice|advised|target|effort|"
    r"vessels?|boats?|days?|hooks?|hauls?|tows?|stations?|samples?|price|value|month|time|timing|"
    r"date|year|age|length|depth|temperature|notes?|comments?|share|ratio|percent|pct|id|row|"
    r"rates?|prop|proportion|fraction|frac|temp|sst|units?"
)
_BOUND = r"lo|low|lower|hi|high|upper|min|max"  # as the last word, unlike in `catch_high_seas`
_KEY = (
    r"(?i)(fleet|gear|survey|series|area|region|source|label|name|sex|season|seas|quarter|"
    r"stock)([\W_]*(id|code|name|no))?"
)
# Whose figure it is, or which version: such columns count the same fish.
_VERSION = (
    r"official|ices|fao|sau|wg|estimated?s?|adjusted|corrected|nominal|reconstructed|original|"
    r"revised|old|new|alt|scenario|v|used"
)
_UNITS = {
    "t": r"t|mt|tonnes?|tons?",
    "kg": r"kgs?",
    "kt": r"kt|thousands?",
    "lb": r"k?lbs?|pounds",
    "numbers": r"n|no|nos|num|numbers?|fish",
}
_WHOLE = r"total|tot|all|sum"
_RATE = r"(?i)(catch|landings?)[\W_]*(rates?|per([\W_]*unit)?[\W_]*[^\W_]*)"


def _words(label: str) -> list[str]:
    """`obsC`, `CatchTrawl` and `cpue2 (kg per day)` all come apart; a rate is one word."""
    label = re.sub(r"(?i)[(\[][^)\]]*(/|\bper\b).*", "", re.sub(_RATE, " cpue ", label))
    label = re.sub(r"(?<=[a-z])(?<!\bobs)(?=[A-Z])", " ", label)
    return re.findall(r"[^\W\d_]+|\d+", label.lower())


def _has(label: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(label))


def is_other(label: str) -> bool:
    """Such as an error, an effort or a TAC, which measures neither catch nor abundance."""
    words = _words(label) or ["x"]
    return (
        words == ["x"]
        or "%" in label
        or bool(re.fullmatch(_BOUND, words[-1]))
        or _has(label, _OTHER)
    )


def is_key(label: str) -> bool:
    """Whether it may say whose value a row holds."""
    return bool(re.fullmatch(_KEY, label))


def is_index(label: str) -> bool:
    is_short = bool(re.fullmatch(r"(?i)it?[\W_]?\d*", label))
    is_count = "n" in (*_words(label)[:1], *_words(label)[-1:])  # of its samples
    return not is_other(label) and not is_count and (is_short or _has(label, _INDEX))


def may_be_standardised(label: str) -> bool:
    """`cpue_std` is a standard deviation only beside another index."""
    words = _words(label)
    return "std" in words and is_index(" ".join(word for word in words if word != "std"))


def family_of(label: str) -> str | None:
    """Catch, landings, discards, or none of them."""
    if is_other(label) or is_index(label):
        return None
    if label.lower() in ("c", "ct"):
        return "catch"
    return next((name for name, pattern in _FAMILIES.items() if _has(label, pattern)), None)


def unit_of(label: str) -> str | None:
    if family_of(label) and re.search(r"(?i)000\W*t\b|thousand\w* +t", label):
        return "kt"
    return next((unit for unit, pattern in _UNITS.items() if _has(label, pattern)), None)


def is_whole(label: str) -> bool:
    return _has(label, _WHOLE)


def _is_bare(label: str) -> bool:
    plain = "|".join([*_FAMILIES.values(), *_UNITS.values(), "c|ct|in|0+|1000"])
    return all(re.fullmatch(plain, word) for word in _words(label))


def catch_columns(name: str, columns: Mapping[str, Floats]) -> list[str]:
    """Of `columns` that are named like catches, those whose sum counts each fish once."""

    def ask(problem: str, labels: list[str]) -> InputError:
        return InputError(
            f"{name}: the columns {', '.join(labels)} {problem}. "
            f"Say which to add up, as in --catch '{labels[0]}'."
        )

    labels = list(columns)
    if len({unit_of(label) for label in labels} - {None}) > 1:
        raise ask("are in different units", labels)
    families = {one: [own for own in labels if family_of(own) == one] for one in _FAMILIES}
    for family, own in families.items():
        wholes = [label for label in own if is_whole(label)]
        sums = [label for label in own if _is_sum(label, own, columns)]
        if len(wholes) > 1 and not sums:
            raise ask("are each named as a total", wholes)
        if wholes or sums:
            families[family] = (sums or wholes)[:1]
        elif len(own) > 1 and (
            any(_is_bare(one) or _has(one, _VERSION) for one in own) or _are_alike(own, columns)
        ):
            raise ask("may overlap", own)
    catch, landings, discards = families.values()
    if not catch and not landings:
        raise ask("hold no landings", labels)
    if catch and (landings or discards):
        parts = np.nansum([columns[label] for label in landings + discards], axis=0)
        is_total = len(catch) == 1 and (_is_bare(catch[0]) or is_whole(catch[0]))
        if not is_total or (parts > 1.05 * columns[catch[0]]).any():
            raise ask("may overlap", labels)
    return catch or landings + discards


def _is_sum(label: str, labels: list[str], columns: Mapping[str, Floats]) -> bool:
    others = [columns[other] for other in labels if other != label]
    known = ~np.isnan(columns[label])
    if not known.any() or not others or (len(others) < 2 and not _is_bare(label)):
        return False
    return np.allclose(np.nansum(others, axis=0)[known], columns[label][known], rtol=0.01)


def _are_alike(labels: list[str], columns: Mapping[str, Floats]) -> bool:
    """Whether two are so near in every year that they may be two accounts of one catch."""
    for first, second in itertools.combinations((columns[label] for label in labels), 2):
        shared = (first > 0) & (second > 0)
        if shared.sum() >= 3 and np.median(np.abs(np.log(first[shared] / second[shared]))) < 0.15:
            return True
    return False
