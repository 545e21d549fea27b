"""The conversions that `Spec.under` and `Spec.on` ask for."""

from __future__ import annotations

from sympy import Rational

from diamond_sym.converting.average_power import with_power_control
from diamond_sym.converting.halving import scaled
from diamond_sym.converting.senders import Senders
from diamond_sym.model.assumptions import AVERAGE_POWER, FULL_DUPLEX, REAL, Model
from diamond_sym.model.body import Body
from diamond_sym.model.errors import SpecError
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import gamma, is_share, symbols_in


def converted(spec: Spec, model: Model, network: Network) -> Body:
    """The body of `spec` in a model that differs from its own in `real` or by `average-power`."""
    try:
        if AVERAGE_POWER in model - spec.model:
            # Where every link is directed, a spec names all the directions that it knows.
            named = spec._as_written(network.with_directed(network.links))
            body = with_power_control(spec._holding(named)).on(network)
        else:
            body = spec.on(network)._body
        if REAL in model ^ spec.model:
            body = scaled(spec.name, body, Rational(model.dimensions / spec.model.dimensions))
    except SpecError as error:
        raise SpecError(f"cannot convert to the model {model}: {error}") from None
    return body


def with_directions(spec: Spec) -> Body:
    """The body of `spec` with the SNR of each directed link replaced by that of one direction."""
    senders = Senders(spec, spec.network.directed)
    return senders.restated(lambda share, arc: gamma(*arc))


def why_not(spec: Spec, model: Model) -> str:
    """The error for a model to which no form of `spec` converts."""
    opening = f"cannot convert to the model {model}: {spec.name}"
    if FULL_DUPLEX in model - spec.model:
        timed = (i for i, row in enumerate(spec.constraints) if any(map(is_share, row.symbols)))
        if (index := next(timed, None)) is None:
            return (
                f"{opening} is declared for half duplex, though no row names a state. "
                "If the rows are meant for full duplex, declare that model."
            )
        row = spec.constraints[index]
        share = min(filter(is_share, symbols_in(row.rhs - row.lhs) or row.symbols), key=str)
        return (
            f"{opening}, {spec.row_name(index)}: {share} is the time of a half-duplex state, and "
            "full duplex has only one state. Write the rows for it, and declare that model."
        )
    kept = Model((spec.model - {REAL}) | model)
    return (
        f"{opening} is written for the model {spec.model}, and its rows do not say what it does "
        f"without {Model(kept - model)}. Name the whole model, as in {kept}."
    )
