"""The map on which ambulances are dragged between stations."""

from dashboard.map.component import drag_map
from dashboard.map.records import Action, Hint, Shading

__all__ = ["Action", "Hint", "Shading", "drag_map"]
