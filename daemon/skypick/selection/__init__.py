"""From the sky over each link to its advice, a file a stage. `advice.py` runs them in order."""
