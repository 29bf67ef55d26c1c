"""The immutable, validated description of a structure."""

from .model import Model

__all__ = ["Model"]
