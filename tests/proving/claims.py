"""Random claims about capacities, and a judge of them that shares no code with the prover."""

import math
from random import Random

import mpmath
from sympy import Abs, Max, Min, Piecewise, Rational, S, Symbol, lambdify, log, sqrt

from diamond_sym import C, gamma
from diamond_sym.model.capacity import Cmimo

x, y, z = SNRS = [gamma(link) for link in ("a1", "a2", "b1")]
eta, rho = Symbol("eta"), Symbol("rho")
TUNING = {eta: (0, 1), rho: (-1, 1)}
DIGITS = 500


def snr(random, depth=2):
    """A formula that is never negative."""
    if not depth or random.random() < 0.25:
        return random.choice([x, x, y, y, z, S.One, S.Half, S(3)])
    u, v = snr(random, depth - 1), snr(random, depth - 1)
    return random.choice(
        [
            lambda: u + v,
            lambda: u * v,
            lambda: u / (1 + v),
            lambda: u / (u + v),
            lambda: eta * u,
            lambda: (1 - eta) * u + eta * v,
            lambda: u + v + 2 * rho * sqrt(u * v),
            lambda: (sqrt(u) + sqrt(v)) ** 2,
            lambda: (u - v) ** 2,
            lambda: sqrt(u),
            lambda: Abs(u - v),
            lambda: random.choice([Min, Max])(u, v, evaluate=False),
        ]
    )()


def rate(random, depth=2):
    """A formula in capacities, of any sign."""
    u, v = snr(random), snr(random, 1)
    if not depth or random.random() < 0.3:
        return random.choice(
            [C(u), C(u), C(u), C(v), u - v, log(u, 2), Cmimo(x + y + z, sqrt(x * z), x * y)]
        )
    r, s = rate(random, depth - 1), rate(random, depth - 1)
    return random.choice(
        [
            lambda: r + s,
            lambda: r - s,
            lambda: r * s,
            lambda: r / (v - 1) if v != 1 else r,
            lambda: Rational(random.randint(1, 5), random.randint(1, 5)) * r,
            lambda: eta * r + (1 - eta) * s,
            lambda: rho * r,
            lambda: Max(0, r, evaluate=False),
            lambda: random.choice([Min, Max])(r, s, evaluate=False),
            lambda: Piecewise((r, random.choice([x < y, x >= y, x <= 0, v > 1])), (s, True)),
        ]
    )()


def claim(seed):
    """Two sides. Most are near relatives, so that many claims are true or narrowly false."""
    random = Random(seed)
    one = rate(random, random.randint(0, 2))
    if one.free_symbols and random.random() < 0.7:
        old = random.choice(sorted(one.free_symbols, key=str))
        new = [old / 2, old**2, eta * old] + [old + y, 2 * old, snr(random, 1)] * (old in SNRS)
        other = one.xreplace({old: random.choice(new)}) + random.choice([0, 0, 1, C(x), -C(y)])
    else:
        other = rate(random, 1)
    return random.sample([one, other], 2)


def _mimo(s, c, d):
    best = 1 if c >= d else c / d
    return mpmath.log1p(s + 2 * best * c + (1 - best**2) * d) / mpmath.ln2


def evaluator(*sides):
    """The sides as a function of x, y, z, eta and rho. It gives None where one is not real."""
    known = {"C": lambda u: mpmath.log1p(u) / mpmath.ln2, "Cmimo": _mimo}
    function = lambdify([*SNRS, *TUNING], sides, [known, "mpmath"])

    def values(*point):
        try:
            found = [mpmath.mpmathify(value) for value in function(*map(mpmath.mpf, point))]
        except (ZeroDivisionError, TypeError):
            return None
        return (
            found if all(isinstance(v, mpmath.mpf) and mpmath.isfinite(v) for v in found) else None
        )

    return values


def counterexample(smaller, larger, tries=60):
    """A point where the claim fails, among SNRs that are mild, extreme, tied or zero."""
    random, sides = Random(0), evaluator(smaller, larger)
    with mpmath.workdps(DIGITS):
        for _ in range(tries):
            reach = random.choice([0.5, 2, 6, 50])
            levels = [10 ** random.uniform(-reach, reach) for _ in range(3)]
            point = [random.choice([level] * 5 + [levels[0], 0, 1]) for level in levels]
            point += [random.choice([*ends, random.uniform(*ends)]) for ends in TUNING.values()]
            if (found := sides(*point)) and found[0] - found[1] > mpmath.mpf(10) ** -200:
                return point
    return None


def fails_at_its_witness(proof):
    """Whether the smaller side is the larger at the point that a refutation names."""
    sides = evaluator(proof.smaller, proof.larger)
    with mpmath.workdps(DIGITS):
        tuning = [repr(proof.tuning.get(parameter.name, 0)) for parameter in TUNING]
        for off in (-math.inf, -1000):  # at 0/0, the limit
            levels = [max(proof.snr_db.get(link, 0), off) for link in ("a1", "a2", "b1")]
            if found := sides(*(10 ** (mpmath.mpf(repr(db)) / 10) for db in levels), *tuning):
                in_range = (
                    a <= float(t) <= b for t, (a, b) in zip(tuning, TUNING.values(), strict=True)
                )
                return found[0] > found[1] and all(in_range)
    return False
