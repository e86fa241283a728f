"""A day's frequencies for both ends of a link, chosen in advance. docs/schedule.md describes it."""
