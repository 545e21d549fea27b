"""The inequalities behind the textbook protocols of one relay. All of them are true."""

import math

from sympy import Max, Min, Rational, Symbol, log, sqrt

from diamond_sym import C, gamma

x, y, z, x2, y2 = SNRS = [gamma(link) for link in ("a1", "b1", "ab", "a2", "b2")]
u, v, s, a, rho, q = map(Symbol, ("u", "v", "s", "a", "rho", "q"))
RANGES = {**dict.fromkeys((u, v, s, a, rho), (0, 1)), q: (0, math.inf)}

AF, AF2 = x * y / (1 + x + y), x2 * y2 / (1 + x2 + y2)
HARMONIC = C(x) * C(y) / (C(x) + C(y))


def _amplify_forward():
    beam = C((sqrt(y) + sqrt(z)) ** 2)
    for snr in (AF, x * y / (x + y), x * y / (1 + x + 2 * y), x * y / (1 + x + y + z)):
        yield snr, Min(x, y)
        yield C(snr), C(Min(x, y))
        yield C(snr) / 2, Min(C(x), C(y)) / 2
        for larger in (C(z + Min(x, y)), C(x + z), C(z) + C(y), beam):
            yield C(z + snr), larger
        yield C(z + snr) / 2, C(z) / 2 + beam / 2
        yield C(z + snr) / 2, C(x + z) / 2 + C(z) / 2
    yield AF + AF2, Min(x, y) + Min(x2, y2)
    yield C(AF + AF2), C(Min(x, y) + Min(x2, y2))
    yield C(AF + AF2), Min(C(x + x2), C(x) + C(y2), C((sqrt(y) + sqrt(y2)) ** 2))
    yield C(AF) / 2 + C(AF2) / 2, C(x + x2) / 2 + C(y + y2) / 2
    yield C(AF) / 3 + C(AF2) / 5, C(x) / 3 + C(y2) / 4
    yield u * C(AF) + (1 - u) * C(AF2), u * C(Min(x, y)) + (1 - u) * C(y2)
    yield Rational(37, 100) * C(z + AF), Rational(37, 100) * C(z) + Rational(41, 100) * C(y)
    yield HARMONIC, Min(C(x), C(y))
    yield Min(C(x), C(y)) / 2, HARMONIC
    yield C(AF) / 2, HARMONIC
    yield C(Min(x, y)) - 2, C(AF)
    yield C(Min(x, y)) - 1, C(AF)


def _two_way():
    lattice = Max(0, log(x / (x + y) + x, 2))
    yield u * lattice, u * C(x + z)
    yield u * C(x + y), u * C(x) + u * C(y)
    yield u * C(x) + v * C(y) + s * C(x + y), u * C(x + z) + v * C(y + z) + s * (C(x) + C(y))


def _lemmas(z):
    beam = C((sqrt(y) + sqrt(z)) ** 2)
    for kept, fine in ((1 / (1 + q), 1 / q), (1 - s, (1 - s) / s)):
        yield C(z + x * kept), C(x + z)
        yield C(z + x * kept) - C((1 + x + z) * fine / (1 + z)), C(z)
    yield C(z + x / (1 + s / (1 - s))), C(x + z)
    yield C(z + x / (1 + s / (1 - s))) - C((1 + x + z) / (s / (1 - s) * (1 + z))), C(z)
    yield C(z) + C(y / (1 + z)), beam
    yield C(Max(x, z)), C(x + z)
    yield C(z + x / (1 + (1 + x + z) / y)), C(y + z)
    yield C(z + x / (1 + (1 + x) / y)), C(z + Min(x, y))
    for tied in (rho, s * (1 - a), s * sqrt(1 - a**2)):
        yield C(y + z + 2 * tied * sqrt(y * z)), beam
        yield C((1 - tied**2) * Max(x, z)), C(x + z)
    yield C(a * x + s * (1 - a) * x + z), C(x + z)
    yield C(a * x) + C(s * (1 - a) * x / (1 + a * x)), C(x + z)
    yield C((a**2 + (s * sqrt(1 - a**2)) ** 2) * x), C(x + z)
    yield C((a * sqrt(y) + s * sqrt(1 - a**2) * sqrt(z)) ** 2), C(y + z)


def _timed(z):
    beam = C((sqrt(y) + sqrt(z)) ** 2)
    solved = (1 + x + z) / ((1 + z) * ((1 + y / (1 + z)) ** ((1 - u) / u) - 1))
    yield u * C(z + x / (1 + q)) + (1 - u) * C(z), u * C(x + z) + (1 - u) * C(y + z)
    yield u * C(z + x / (1 + solved)) + (1 - u) * C(z), u * C(x + z) + (1 - u) * C(z)
    yield u * C(z + x / (1 + solved)) + (1 - u) * C(z), u * C(z) + (1 - u) * beam
    yield (
        u * C(Max(x, z)) + (1 - u) * C((1 - rho**2) * z),
        u * C(x + z) + (1 - u) * C(z),
    )
    yield u * C(z) + (1 - u) * C(y + z + 2 * rho * sqrt(y * z)), u * C(z) + (1 - u) * beam
    yield (
        u * C(z + x / (1 + q)) - u * C((1 + x + z) / (q * (1 + z))) + (1 - u) * C(y + z),
        u * C(z) + (1 - u) * beam,
    )


def _time():
    yield from (*_timed(z), *_timed(0))
    yield u * C(x) + (1 - u) * C(y), C(Max(x, y))
    yield Min(u * C(x), (1 - u) * C(y)), HARMONIC
    yield u * C(u * x), u * C(x)
    yield u * C(x / u), C(x)
    yield u * C(x), C(u * x)
    yield (1 - u) * C(y / (1 - u)), C(y)
    yield u * C(x / u) + (1 - u) * C(y / (1 - u)), C(x + y)
    yield u * C(x) + (1 - u) * C(y), C(u * x + (1 - u) * y)
    yield u * C(s * x / u) + (1 - u) * C((1 - s) * x / (1 - u)), C(x)
    yield u * C(x / u) + (1 - u) * C(z), C(x) + C(z)
    yield u * v * C(x) + u * (1 - v) * C(y) + (1 - u) * C(z), C(Max(x, y, z))
    yield u * C(x) + v * (1 - u) * C(y), C(x + y)
    yield u * v * C(x / (u * v)), C(x)
    yield u * v * C(x / (u * v)), u * C(x / u)
    yield u * C(u * x) + v * C(v * y), u * C(x) + v * C(y)
    yield u * C(u * x) + (1 - u) * C((1 - u) * y), u * C(x) + (1 - u) * C(y)
    yield u * C(x / u) + v * C(y / v), (u + v) * C((x + y) / (u + v))
    yield u * C(x / u) + (1 - u) * v * C(y / ((1 - u) * v)), C(x + y)
    yield u * C((sqrt(x) + sqrt(y)) ** 2 / u), C((sqrt(x) + sqrt(y)) ** 2)
    yield u * C(Max(x, z) / u), C(x + z)
    yield u * log(1 + x / u, 2) + (1 - u) * log(1 + y / (1 - u), 2), C(x + y)
    yield u * log(1 + x) + (1 - u) * log(1 + y), log(1 + u * x + (1 - u) * y)
    yield C(x) / (1 + q) + q * C(y) / (1 + q), C(x + y)
    yield u * C(x) + (1 - u) * C(y), u * C(x + z) + (1 - u) * C(y + x2)
    yield u * C(x), C(x)
    yield Min(u * v * C(x), v * (1 - u) * C(y)), v * HARMONIC


TIMED = list(dict.fromkeys(_time()))
CLAIMS = list(dict.fromkeys([*_amplify_forward(), *_two_way(), *_lemmas(z), *_lemmas(0), *TIMED]))
