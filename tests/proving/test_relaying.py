import pytest
from sympy import Max, Min, Rational, S, expand, log, sqrt

import diamond_sym as ds
from diamond_sym import C
from diamond_sym.proving.prover import is_proved
from tests.proving.near_misses import BOX, is_derived, is_false, near_miss
from tests.proving.relaying import AF, CLAIMS, HARMONIC, RANGES, TIMED, q, rho, u, v, x, y, z

HAIR = Rational(1, 10**9)

# Each lacks one condition of one rule.
FALSE = {
    "too much time": (u * C(x / u) + (1 - u + HAIR) * C(y / (1 - u + HAIR)), C(x + y)),
    "too much energy": (u * C((1 + HAIR) * x / u), C(x)),
    "a weight of either sign": ((2 * u - 1) * C(x) + (2 - 2 * u) * C(x / 2), C(u * x)),
    "nats for bits": (u * C(x / u), log(1 + x)),
    "convex": (C(u * x + (1 - u) * y), u * C(x) + (1 - u) * C(y)),
    "a weight that is not linear": (u * (1 - u) * C(x), C(u * (1 - u) * x) / 2),
    "a base below 1": (1, v**u),
    "a negative exponent": (1, (1 + x) ** -u),
    "an exponent of either sign": (1, (1 + x) ** (u - v)),
    "an exponent below 1": (1 + x, (1 + x) ** u),
    "the logarithm of a power": (C((1 + y) ** u - 1), u * C(y / 2)),
    "more than that logarithm": (u * C(2 * y), C((1 + y) ** u - 1)),
    "capacities out of order": (C(x) * C(x + y), C(x) ** 2),
    "a middle coefficient": (5 * u * (1 - u) * sqrt(1 + x), sqrt(1 + x)),
}


@pytest.mark.parametrize("claim", CLAIMS)
def test_the_lemmas_of_one_relay_are_proved(claim):
    assert is_proved(*claim, RANGES)


@pytest.mark.parametrize("claim", TIMED[3::5])
def test_multiplying_out_loses_no_proof(claim):
    assert is_proved(*map(expand, claim), RANGES)


@pytest.mark.parametrize(
    "claim",
    [
        (Min(x, y), AF),
        (C(Min(x, y)) - 1, C(AF) / 2),
        (C(z + x / (1 + q)), C(x)),
        (C(x), u * C(x / u)),
        (Min(C(x), C(y)), HARMONIC),
        (C((1 - rho**2) * (x + z)), C(Max(x, z))),
    ],
)
def test_their_converses_are_refuted(claim):
    assert ds.prove(*claim, RANGES).verdict == "refuted"


def test_a_symbol_that_a_proof_brings_in_has_a_name_of_its_own():
    w = S("w")
    proof = ds.prove(u * C((1 + w) ** (1 / u) - 1), C(w), RANGES)
    assert "as (1 + w) (1 + w')" in proof.steps[0].reason
    assert "w'" in ds.latex(proof)


@pytest.mark.parametrize("name", FALSE)
def test_no_rule_is_used_without_its_conditions(name):
    assert is_false(*FALSE[name], BOX)
    assert not is_derived(*FALSE[name], BOX)


def test_no_near_miss_is_proved():
    false = [claim for claim in map(near_miss, range(190, 207)) if is_false(*claim, tries=40)]
    assert len(false) >= 8
    assert not [claim for claim in false if is_derived(*claim)]
