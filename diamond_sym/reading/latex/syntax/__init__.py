"""From LaTeX text to trees. Nothing here knows what a symbol means."""
