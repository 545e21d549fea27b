"""Is one region inside another? The searches find evidence, and the verifiers judge it."""
