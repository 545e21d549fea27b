"""From trees to rows: what each name stands for, and what each statement says."""
