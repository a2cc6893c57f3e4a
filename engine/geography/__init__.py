"""Where a study's atoms and stations are drawn."""

from engine.geography.layout import Layout, map_layout

__all__ = ["Layout", "map_layout"]
