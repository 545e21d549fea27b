"""What each command does with its arguments: one module a command, each with `run(args)`."""
