"""Specs and results written out: as text, Markdown, LaTeX, or a file for another program."""
