"""What several adapters need of the operating system: pacing by its clock, and files that last."""
