"""The running daemon, for `run` and `demo`. `daemon.py` wires its parts to the service and runs the loop."""
