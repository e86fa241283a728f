"""The monthly maps of the ionosphere: computed once by PyIRI, offline, and kept in a cache."""

from skypick_adapters.climate.cache import CachedMaps

__all__ = ["CachedMaps"]
