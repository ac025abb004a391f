"""The tape, the engine that runs a policy over it, and the results."""
