"""Whatever its symbols are called, a printed spec compiles and reads back with the same rates."""

import random
from math import inf, log2

import pytest
from sympy import Dummy, Eq, IndexedBase, Interval, Min, Symbol

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, Spec, mu
from diamond_sym.model.symbols import LEFTOVER, mode_of, unnamed_share
from diamond_sym.printing.latex.document import document
from diamond_sym.reading.latex.syntax.characters import escape, unescape
from tests.reading.latex.expected import a1, b1

CHANNEL = ds.Channel.parse("a1=10,b1=15")
NAMES = [
    *r"""P^r P_r x^2_a x_a x^2 x x' x'' x_1' x^* P_{r}^{(1)} P_{a,b}^{up} \alpha_1 alpha^2 x_a_1
    x_a1 x_1_1 x_11 x_i x_s y_l x^k e pi E C C_a1 C_M F f_a1^9 f_a1 g_a1 S_ab SNR R R_1 R_A R_ab
    R_a' r_a t_1 t_2 mu mu_x mu_1' gamma gamma_x alphabar sup min for dB i k u x_u s P I x__1 x_
    2x η eta
    power power^2 my_flow x'[2] x^r[2] x^y^z x{ 50% #1 $x$ ``q'' a=b""".split(),  # noqa: SIM905
    "my flow",
]
MODES = [
    "beam to a",
    "1",
    "η",
    "eta",
    "a_b & 5% #1",
    "}} = \\x{",
    "(a) [2]",
    "naïve ı 中",
    "$<=|~^",
]


def random_spec(seed):
    """Two hops, in which each symbol that is merged, dropped or misread changes the rates."""
    draw = random.Random(seed)
    up, down, *others = map(Symbol, draw.sample(NAMES, 6))
    power, noise, *extra = others
    first, second = (mu("a b", mode) for mode in draw.sample(MODES, 2))
    last = draw.choice([mu("1"), 1 - first - second, LEFTOVER, unnamed_share(draw.choice(MODES))])
    rows = [
        R_a <= up + extra[0] / 2,
        R_b <= down + extra[1] / 3,
        up + extra[0] <= first * C(power**2 * a1) + second * power * (1 + b1) / 99,
        down + extra[1] <= second * C((3 - power) * b1 * noise / (4 + noise**2)),
        R_a + R_b <= last * Min(C(a1), C(b1 + b1**power / 99)),
        extra[0] + 2 * extra[1] >= first / 9,
    ]
    ranges = {
        power: draw.choice([(0.5, 2), Interval.open(1, 2)]),
        noise: (draw.choice([0, 3]), inf),
    }
    spec = Spec("random", "inner", "a1,b1", rows, ranges)
    return draw.choice([spec, spec.mirror()])


def rates(spec):
    return [ds.solve(spec, CHANNEL, goal).ra for goal in ("ra", "symmetric")]


@pytest.mark.parametrize("seed", range(6))
def test_a_random_spec_has_the_same_rates(load, seed):
    spec = random_spec(seed)
    assert rates(load(ds.latex(spec))) == pytest.approx(rates(spec), abs=1e-6)


@pytest.mark.parametrize("role", ["unknown", "parameter"])
def test_every_name_stays_a_symbol_of_its_own(load, role):
    symbols = {Symbol(name): (n, n + 1) for n, name in enumerate(NAMES, start=1)}
    if role == "unknown":
        rows = [row for x, (n, _) in symbols.items() for row in (R_a <= x, x <= n * mu(1) * C(a1))]
    else:
        rows = [R_a <= mu(1) * (x**2 * C(x * a1) + x * (1 + b1)) for x in symbols]
    spec = Spec("names", "inner", "a1,b1", [*rows, R_b <= 0], symbols if role != "unknown" else {})
    back = load(ds.latex(spec))
    images = {}
    for row, image in zip(spec.constraints, back.constraints, strict=True):
        if own := row.symbols & symbols.keys():
            ((symbol,), (other,)) = own, image.symbols - {R_a, mu(1), a1, b1}
            assert images.setdefault(symbol, other) == other
        assert row.substitute(images).rhs == image.rhs
    assert len(set(images.values())) == len(NAMES)
    assert back.tuning == {images[x]: ends for x, ends in spec.tuning.items()}


def test_a_mode_reads_back_as_it_was(load):
    shares = [mu(1), *(mu(1, mode) for mode in MODES), LEFTOVER, unnamed_share("idle")]
    spec = Spec("modes", "inner", "a1,b1", [R_a <= share * C(a1) for share in shares] + [R_b <= 0])
    back = load(ds.latex(spec))
    assert back.shares == spec.shares
    assert {*map(mode_of, back.shares)} == {None, "idle", *MODES}
    assert rates(back)[0] == pytest.approx(log2(11) / len(shares))


def special_specs():
    flow, one, other = IndexedBase("f"), Dummy("x"), Dummy("x")
    alpha, beta, shift = Symbol("alpha"), Symbol("beta"), Symbol("z")
    hops = [R_a <= mu("a") * C(a1), R_a <= (1 - mu("a")) * C(b1), R_b <= 0]
    rest = Spec("rest", "inner", "a1,b1", hops)
    indexed = [R_a <= flow[1, 12] + flow[11, 2], flow[1, 12] <= one, flow[11, 2] <= other]
    indexed += [one <= mu(1) * C(a1) / 3, other <= mu(1) * C(b1), R_b <= mu(2)]
    curved = [R_a <= mu(1) * C(a1 / mu(1)), R_a <= mu(3) * C(b1 / mu(3)), R_b <= 0]
    tied = [R_a <= C(alpha * a1 / (1 + (shift + 3) ** 2)), R_b <= C(beta * b1), Eq(alpha + beta, 1)]
    box = {alpha: (0, 1), beta: (0, 1), shift: (-inf, inf)}
    return {
        "rest": rest,
        "slack": Spec("slack", "inner", "a1,b1", [*curved, Eq(shift, mu(3) - 3 * mu(1))]),
        "hull": rest + rest.mirror(),
        "indexed": Spec("indexed", "inner", "a1,b1", indexed),
        "curved": Spec("curved", "inner", "a1,b1", curved) + rest.mirror(),
        "tied": Spec("tied", "inner", "a1,b1", tied, box),
    }


@pytest.mark.parametrize("name", special_specs())
def test_hulls_curves_and_ties_have_the_same_rates(load, name):
    spec = special_specs()[name]
    assert rates(load(ds.latex(spec))) == pytest.approx(rates(spec), abs=1e-6)


def test_all_of_it_compiles(typeset):
    every = [R_a <= mu(1, mode) * Symbol(name) ** 2 for name in NAMES for mode in MODES[:1]]
    every += [R_a <= mu(1, mode) for mode in MODES]
    specs = [Spec("names", "inner", "a1,b1", every), *special_specs().values()]
    assert typeset(document(*map(ds.latex, [*specs, *map(random_spec, range(6))]))) == []


@pytest.mark.parametrize(("one", "other"), [("x^r_a", "x_a^r"), ("eta", r"\eta"), ("x^2", "x^(2)")])
def test_symbols_that_would_look_the_same_are_refused(one, other):
    spec = Spec("twins", "inner", "a1,b1", [R_a <= Symbol(one) + Symbol(other)])
    with pytest.raises(ds.InputError, match="look the same"):
        ds.latex(spec)


@pytest.mark.parametrize("text", [*MODES, "Łódź ệ í ά ≤ 🙂", "x" * 60, "[U+4E2D] \\i}"])
def test_escaping_can_be_undone(text):
    assert unescape(escape(text)) == text
