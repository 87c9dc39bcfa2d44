"""The slips that the mutation tool makes."""

from tools.mutation.mutants import mutants_of

SOURCE = """
def survivors(numbers, f, m, year):
    if f < 0:
        raise ValueError(f"{f - 1} is negative")
    return numbers[year] * exp(-(f + m))
"""


def test_each_mutant_is_one_slip_in_the_arithmetic():
    written = {one.applied(SOURCE).splitlines()[-1].strip() for one in mutants_of("a.py", SOURCE)}
    assert written >= {
        "return (numbers[year - 1]) * exp(-(f + m))",
        "return numbers[year] * exp((f + m))",
        "return numbers[year] * exp(-((f - m)))",
        "return numbers[year] * exp(-((f)))",
    }
    assert SOURCE.splitlines()[-1].strip() not in written  # the refusal is left alone
