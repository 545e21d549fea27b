"""Plots, and the paper's figures and claims."""

from diamond_sym.reports.back_end import survive_missing_back_end

survive_missing_back_end()
