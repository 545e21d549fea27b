"""MDF, CF-CMAC and CF-BC in one schedule, with flow conserved only over the whole of it.

docs/mathematics/beyond.md says why this is achievable.
"""

from sympy import Expr

from diamond_sym import F
from diamond_sym.specs import mdf
from diamond_sym.specs.cf_bc import BROADCAST, broadcast_phase
from diamond_sym.specs.cf_cmac import BOTH_WAYS, COMPUTE, compute_phase, multiple_access


def received(source: str, relay: str) -> Expr:
    """What a relay decodes from `source`, alone or inside a lattice sum."""
    return mdf.received(source, relay) + F(source, relay, COMPUTE[relay])


def forwarded(source: str, relay: str, sink: str) -> Expr:
    """What a relay passes on to `sink`, in any state."""
    return (
        mdf.forwarded(source, relay, sink) + F(relay, sink, BROADCAST[relay]) + F(relay, sink, 13)
    )


spec = mdf.spec.replace(
    name="joint-flow",
    summary="MDF and compute-and-forward in one schedule over states 1 to 13",
    constraints=[
        [[compute_phase(relay), broadcast_phase(relay)] for relay in "12"],
        [
            [
                mdf.one_way_links(source, sink),
                multiple_access(sink, 13),
                mdf.conservation(source, sink, received, forwarded),
            ]
            for source, sink in BOTH_WAYS
        ],
    ],
)
