"""S, Ω, V and the propagator in closed form, for two and four streams."""

from .model import MAX_N, holds

__all__ = ["MAX_N", "holds"]
