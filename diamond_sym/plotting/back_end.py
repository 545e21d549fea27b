"""Loading matplotlib whatever `MPLBACKEND` says. Our figures need no back end of the user's."""

import os
import sys
from contextlib import suppress


def survive_missing_back_end() -> None:
    """Import matplotlib, which fails if `MPLBACKEND` names a back end that is not installed.

    A notebook sets that for every program that it starts, in any environment. A back end that is
    installed is chosen as usual, and the variable is left as it was.
    """
    if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
        return
    wanted = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = wanted
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = wanted
