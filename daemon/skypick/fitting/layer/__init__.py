"""The parabolic F layer that sums up a sounding. `choice` picks its source: a `trace`, or `scaled` values."""
