"""From the profiles at the sounders to the ionosphere over a path, now or later."""
