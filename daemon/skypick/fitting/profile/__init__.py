"""Plasma frequency against true height. `choice` picks `sounders_own`, the `inversion`, or `layered`."""
