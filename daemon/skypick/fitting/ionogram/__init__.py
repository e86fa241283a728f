"""The forward model: the virtual heights that a sounder would see under a layer or a profile."""
