"""One station in time: its `history`, the `process` that carries it on, and the `sounder` that holds both."""
