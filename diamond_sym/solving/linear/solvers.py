"""Which of PuLP's solvers a user means by a name."""

import warnings

from diamond_sym.model.errors import InputError, unknown_name

DEFAULT_SOLVER = "HiGHS"


def solver_named(name: str) -> str:
    """PuLP's own name for a solver that it finds here. Case and `_CMD` do not matter."""
    if name.lower() == DEFAULT_SOLVER.lower():
        return DEFAULT_SOLVER
    import pulp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 3, of its bundled CBC
        known, available = pulp.listSolvers(), pulp.listSolvers(onlyAvailable=True)
    spellings = {form.format(name).lower() for form in ("{}", "{}_cmd", "pulp_{}_cmd")}
    spellings |= {"coin_cmd"} if "cbc" in spellings else set()
    if found := [solver for solver in available if solver.lower() in spellings]:
        return str(found[0])
    if spellings & {solver.lower() for solver in known}:
        raise InputError(f"solver {name} is not installed. PuLP finds: {', '.join(available)}.")
    raise unknown_name("solver", name, available)
