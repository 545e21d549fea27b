"""The sympy classes that a coefficient may be built from.

Each table in `arithmetic` gives every one of them a value. Any other function is replaced by its
definition as a spec is read, or refused.
"""

import sympy

from diamond_sym.model.capacity import C, Cmimo, UpperBound

ALGEBRA = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Min, sympy.Max, sympy.Piecewise)
FUNCTIONS = (C, Cmimo, UpperBound, sympy.log, sympy.exp, sympy.Abs, sympy.sin, sympy.cos)
COMPARISONS = (sympy.Le, sympy.Lt, sympy.Ge, sympy.Gt, sympy.Eq, sympy.Ne)
LOGIC = (sympy.And, sympy.Or, sympy.Not)

OPERATORS = frozenset[type]((*ALGEBRA, *FUNCTIONS, *COMPARISONS, *LOGIC))
