"""A protocol that is made slightly too large is never proved to lie inside what it did."""

from dataclasses import replace

import pytest
from sympy import Add, Max, Min, Rational, sqrt

from diamond_sym import C, load
from diamond_sym.comparing.proof_search import Obstacle, certify
from diamond_sym.compiler.passes import lower

TINY = Rational(1, 10**40)

# Each of these lifts a protocol above the cut-set bound where the last hop is the bottleneck.
MUTATIONS = {
    "a factor": lambda snr: 1.0001 * C(snr),
    "a factor below every tolerance": lambda snr: (1 + TINY) * C(snr),
    "a gain": lambda snr: C((1 + TINY) * snr),
    "only at high SNR": lambda snr: C(snr + TINY * Max(0, snr - 1 / TINY)),
    "only at low SNR": lambda snr: C(snr + Min(snr, TINY)),
}


def mutant(spec, capacity):
    rows = [replace(row, rhs=row.rhs.replace(C, capacity)) for row in spec.constraints]
    return lower(spec.replace(constraints=rows, network=spec.network))


@pytest.mark.parametrize("mutation", MUTATIONS)
@pytest.mark.parametrize("outer", ["cutset", "cf-bc"])
def test_larger_capacities_have_no_certificate(outer, mutation):
    found = certify(mutant(load("cf-bc"), MUTATIONS[mutation]), lower(load(outer)))
    assert isinstance(found, Obstacle)


def test_a_trace_of_coherent_gain_has_no_certificate():
    def coherent(snr):
        return C(snr + TINY * (Add(*map(sqrt, Add.make_args(snr))) ** 2 - snr))

    original = load("cf-cmac")
    assert not isinstance(certify(mutant(original, C), lower(original)), Obstacle)
    assert isinstance(certify(mutant(original, coherent), lower(original)), Obstacle)
