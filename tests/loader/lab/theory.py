"""What the random counters should give, worked out apart from the program."""

import math

ROOT_TWO = math.sqrt(2)


def morris_levels(events, base=ROOT_TWO):
    """The exact chance of each level after this many events."""
    rises = [base**-level for level in range(int(math.log(events + 1, base)) + 16)]
    chances = [1.0] + [0.0] * (len(rises) - 1)
    for _ in range(events):
        leaving = [chance * rise for chance, rise in zip(chances, rises)]
        chances = [chance - out + arriving for chance, out, arriving in zip(chances, leaving, [0.0] + leaving)]
    return chances


def moments(chances, value):
    """The mean and standard deviation of value(level)."""
    mean = sum(chance * value(level) for level, chance in enumerate(chances))
    return mean, math.sqrt(sum(chance * (value(level) - mean) ** 2 for level, chance in enumerate(chances)))


def morris_estimate(level, base=ROOT_TWO):
    return (base**level - 1) / (base - 1)


def deviation_of(method, parameter, count):
    """The standard deviation of one estimate."""
    if method == "morris":
        return math.sqrt((parameter - 1) * count * (count - 1) / 2)
    return math.sqrt(count * (1 - parameter) / parameter)
