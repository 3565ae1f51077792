"""Read the files that people bring. docs/input-files.md lists the forms and the limits."""

from .reading import read_network

__all__ = ["read_network"]
