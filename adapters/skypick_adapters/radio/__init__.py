"""Keeps a radio on a link's advice or on a plan, through Hamlib's rigctld. See docs/controllers.md."""
