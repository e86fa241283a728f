"""One station in time. Its `history` gives a `course`, carried on by a `process`; a `sounder` holds both."""
