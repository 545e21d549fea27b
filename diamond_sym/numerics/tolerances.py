"""Every kind of tolerance, with its reason. Each is relative unless it says otherwise.

No proof rests on one: `proved` and `refuted` are decided in exact or outward-rounded arithmetic.
"""

from fractions import Fraction

# What users are promised

RATE_ACCURACY = 1e-6
"""Rates this close are equal: it is the last digit that is printed."""
CURVE_ACCURACY = 1e-5
"""Of a curved boundary, and of a curved outer bound. Ten times finer takes three times the LPs."""
DRAWING_ACCURACY = 1e-3
"""Of a curve that no claim rests on: a fifth of a line's width."""
TUNING_ACCURACY = 2e-8
"""A search for parameters stops here, so that a few such losses stay within `RATE_ACCURACY`."""
TUNING_LOSS = 5e-8
"""What may be given up for a simpler tuning: a little more than the search itself leaves."""
VISIBLE = 1e-4
"""A difference that still shows when both sides are printed."""

# Solvers

CERTIFIED = 1e-9
"""How far a row, a price or the duality gap of an accepted optimum may be off."""
FEASIBILITY = CERTIFIED / 10
"""What HiGHS is asked for, so that its answer can be certified. It takes nothing finer."""
SMALLEST_COEFFICIENT = 1e-12
"""Absolute. HiGHS drops smaller coefficients without a word, and allows no lower setting."""
SOLVER_SLACK = 1e-7
"""Of a solver at its defaults, on rows scaled to 1, and of the eight digits in a solver's file."""
GUESS_SLACK = 1e-6
"""What a guess from a solver may miss by before it is tried exactly: ten times `SOLVER_SLACK`."""
CLEAR_OF_SLACK = 1e-5
"""An excess that the slack of many rows cannot add up to."""

# Floats

FLOAT_ROUNDING = 5e-16
"""Of a float that has been through a multiplication or two."""
WRITTEN_ROUNDING = Fraction(1, 10**14)
"""Of a term that holds several of its author's floats. A shortfall this small is none."""
PIVOT_NOISE = 1e-13
"""What the pivots of the simplex method leave of a zero."""
NOISE = 1e-12
"""What cancellation leaves of a zero, beside the terms that were added."""
TIE = 1e-9
"""Values from two computations that are this close count as equal. It is well above `NOISE`."""
EXACT_TIE = Fraction(1, 10**9)
"""`TIE`, for exact arithmetic."""
EXACT_WIDTH = 1e-50
"""Absolute. An 80-digit interval this narrow is a point that rounding has widened."""
TINY = 1e-300
"""Absolute. Keeps a divisor from zero, and is below anything that SNRs of -300 dB give."""

# Limits

ALMOST_OFF = 1e-60
"""The SNR that stands for zero where a formula has only a limit: -300 dB, squared."""
MOST_POWER = 1e40
"""Absolute. Stands for no limit on a power: it lifts an SNR of -300 dB to 100 dB."""
NEAR_END = 1e-9
"""The part of a range, from an open end, within which a limit must have been reached."""
NEXT_TO_ZERO = 1e-30
"""Absolute. Where a search stops short of an open end at zero. Its powers stay within a float."""
NEXT_TO_END = 2.0**-51
"""Where it stops short of any other open end: a float or two away."""
STILL_RISING = 1e-2
"""More than a term with a finite limit has left to go between `NEAR_END` and the end."""
