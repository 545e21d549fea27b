"""The functions that capacities are written with."""

from __future__ import annotations

from typing import Any

from sympy import Dummy, Expr, Function, Piecewise, PoleError, S, UnevaluatedExpr, log


class _Defined(Function):
    """A function whose limits, series and code for `lambdify` are those of its definition."""

    def _near_zero(self, x: Expr, cdir: Any) -> Expr:
        """The definition, for `x` close to 0 in the direction `cdir`."""
        raise NotImplementedError

    def _for_code(self) -> Expr:
        """The definition, in a form that floats evaluate well."""
        raise NotImplementedError

    def _eval_nseries(self, x: Expr, n: int, logx: Any, cdir: Any = 0) -> Expr:
        return self._near_zero(x, cdir)._eval_nseries(x, n=n, logx=logx, cdir=cdir)

    def _eval_as_leading_term(self, x: Expr, logx: Any = None, cdir: Any = 0) -> Expr:
        return self._near_zero(x, cdir).as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_rewrite_as_tractable(self, *args: Expr, limitvar: Any = None, **hints: Any) -> Expr:
        """The definition for large `limitvar`, which `limit` falls back on."""
        call, small = self.func(*args), Dummy(positive=True)
        if limitvar not in call.free_symbols:
            return call
        call = call.subs(limitvar, 1 / small)
        while isinstance(call, _Defined):
            call = call._near_zero(small, 1)
        return call.subs(small, 1 / limitvar)

    def _pythoncode(self, printer: Any) -> str:
        if type(self).__name__ in printer.known_functions:  # the caller gave `lambdify` its own
            return printer._print_Function(self)
        return f"({printer._print(self._for_code())})"

    _numpycode = _mpmathcode = _pythoncode


class C(_Defined):
    """`C(x) = log2(1 + x)`, in bits per complex channel use.

    >>> import diamond_sym as ds
    >>> float(ds.C(3))
    2.0
    """

    nargs = 1

    @classmethod
    def eval(cls, snr: Expr) -> Expr | None:
        return snr if snr is S.Zero or snr is S.Infinity else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / ((1 + self.args[0]) * log(2))

    def _eval_rewrite_as_log(self, snr: Expr, **hints: Any) -> Expr:
        return log(1 + snr) / log(2)

    def _near_zero(self, x: Expr, cdir: Any) -> Expr:
        return self._eval_rewrite_as_log(*self.args)

    def _for_code(self) -> Expr:
        from sympy.codegen.cfunctions import log1p

        return log1p(*self.args, evaluate=False) / log(2)

    def _eval_mpmath(self) -> tuple[Any, tuple[Expr, ...]]:
        from mpmath import mp

        return (lambda snr: mp.log1p(snr) / mp.ln2), self.args

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return True if self.args[0].is_nonnegative else None

    _eval_is_finite = _eval_is_extended_nonnegative


class Cmimo(_Defined):
    """`Cmimo(s, c, d)` is the largest `C(s + 2 rho c + (1 - rho**2) d)` for rho in [0, 1].

    It is what two transmitters with correlation rho get across a cut: `s` is the sum of the SNRs,
    `c` the coherent gain and `d` the squared determinant of the gains. It grows with all three.
    """

    nargs = 3

    def by_cases(self) -> Expr:
        """The maximum in closed form: the best rho is `min(1, c/d)`."""
        s, c, d = self.args
        return Piecewise((C(s + d + c**2 / d), c < d), (C(s + 2 * c), True))

    def _near_zero(self, x: Expr, cdir: Any) -> Expr:
        """The case that holds there: sympy's limits of a `Piecewise` can be wrong."""
        s, c, d = self.args
        step = Dummy(positive=True)
        excess = (d - c).subs(x, (cdir or 1) * step).as_leading_term(step)
        if excess.is_positive:
            return C(s + d + c**2 / d)
        if excess.is_nonpositive:
            return C(s + 2 * c)
        raise PoleError(f"cannot expand {self}: it depends on whether {c} < {d}.")

    def _for_code(self) -> Expr:
        s, c, d = self.args
        # numpy computes both cases, even where d is 0.
        divisor = UnevaluatedExpr(Piecewise((d, c < d), (1, True)))
        return C(s + Piecewise((d + c**2 / divisor, c < d), (2 * c, True)))

    def _eval_evalf(self, prec: int) -> Expr | None:
        return self.by_cases()._eval_evalf(prec) if self.is_number else None


class UpperBound(_Defined):
    """Marks a term that bounds a cut's capacity from above. Its value is its argument's."""

    nargs = 1

    def fdiff(self, argindex: int = 1) -> Expr:
        return S.One

    def _near_zero(self, x: Expr, cdir: Any) -> Expr:
        return self.args[0]

    def _for_code(self) -> Expr:
        return self.args[0]

    def _eval_evalf(self, prec: int) -> Expr | None:
        return self.args[0]._eval_evalf(prec) if self.is_number else None
