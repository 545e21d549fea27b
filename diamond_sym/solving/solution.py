"""One rate pair, and why it is the best."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Symbol

from diamond_sym.compiler.objective import Objective
from diamond_sym.model.assumptions import AVERAGE_POWER
from diamond_sym.model.channel import Channel
from diamond_sym.model.display import Displayed
from diamond_sym.model.links import in_order
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import RATES, is_share, power_of, state_of
from diamond_sym.solving.translation import Binding, Part


@dataclass(frozen=True, repr=False)
class Solution(Displayed):
    """The best rate pair of a spec on a channel. Rates are in bits per channel use.

    >>> import diamond_sym as ds
    >>> hops = ds.Channel.parse("a1=0, b1=0")  # one bit on each link
    >>> best = ds.solve(ds.cutset(), hops)
    >>> {state: round(time, 6) for state, time in best.schedule.items()}
    {3: 0.5, 4: 0.5}
    """

    spec: Spec
    channel: Channel
    ra: float
    rb: float
    values: Mapping[Symbol, float]
    """Every unknown of the spec."""
    tuning: dict[str, float]
    """The design parameters. One that takes several values is numbered: `eta[1]`, `eta[2]`."""
    parts: tuple[Part, ...]
    """The time that each choice of tuning gets."""
    binding: tuple[Binding, ...]
    gap: float
    """For an outer bound with tuning: how far its certified value may lie above the true one."""
    solver: str
    _objective: Objective
    shares: dict[str, float] = field(default_factory=dict)
    """The time of each share that is used, by name: each mode of a state has its own."""
    idle: float = 0.0
    """The time that no row uses."""
    _columns: Mapping[Symbol, float] = field(default_factory=dict)
    _knobs: Mapping[str, float] = field(default_factory=dict)
    """With `_columns`, the same answer in the symbols of the spec's normal form."""

    @property
    def schedule(self) -> dict[int, float]:
        """The time share of each state that is used. With `idle` and `unnamed` they sum to 1."""
        return by_state(self.shares)

    @property
    def unnamed(self) -> float:
        """The time that rows use, without a state that they name or imply."""
        return sum((t for name, t in self.shares.items() if not state_of(Symbol(name))), 0.0)

    @property
    def powers(self) -> dict[int, dict[str, float]]:
        """Under average power, each sender's mean power in each state that is used."""
        energies: dict[int, dict[str, float]] = {}
        for part in self.parts if AVERAGE_POWER in self.spec.model else ():
            for name, value in part.tuning.items():
                is_power = self.spec.tuning.get(Symbol(name), (0, 0))[1] == float("inf")
                if is_power and (whose := power_of(Symbol(name))) and whose[1] == part.state:
                    own = energies.setdefault(whose[1], {})
                    own[whose[0]] = own.get(whose[0], 0.0) + part.amount * value
        return {
            state: {node: own[node] / self.schedule[state] for node in in_order(own)}
            for state, own in energies.items()
        }

    @property
    def flows(self) -> dict[str, float]:
        """The flows and the spec's other variables, by name."""
        return {
            unknown.name: value
            for unknown, value in self.values.items()
            if not is_share(unknown) and unknown not in RATES.values()
        }

    def __repr__(self) -> str:
        name = self.spec.name + self.spec.model.aside
        return f"<Solution of {name}: R_a = {self.ra:.7g}, R_b = {self.rb:.7g}>"


def by_state(shares: Mapping[str, float]) -> dict[int, float]:
    """The time of each state: the sum over its modes and parts."""
    total: dict[int, float] = defaultdict(float)
    for name, time in shares.items():
        if state := state_of(Symbol(name)):
            total[int(state)] += time
    return dict(sorted(total.items()))
