"""Figures. Only this package and `paper` load matplotlib."""

from diamond_sym.plotting.back_end import survive_missing_back_end

survive_missing_back_end()
