"""Every figure that Ambuplan reports, defined once. docs/models.md has the mathematics."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np

from engine.arrays import Floats
from engine.messages import _

Values = TypeVar("Values", float, Floats)

# Travel that equals the target is on time, even after a conversion from seconds.
TARGET_SLACK = 1e-9
LOST_CALL_MINUTES = 60.0


@dataclass(frozen=True)
class Measure:
    """`name` is its field in arrays of figures, and `key` its attribute in results and its key in JSON.

    It is a mean `over` all calls, the served ones, or time, and periods and replications are weighed accordingly.
    Pages show it in the format `spec`, and speak of a change only if it is at least `noticeable`.
    """

    name: str
    key: str
    unit: Literal["minutes", "share", "calls_per_hour"]
    over: Literal["calls", "served", "time"]
    spec: str
    label: Callable[[], str]
    priority_label: Callable[[str], str] | None = None
    more_is_better: bool = False
    noticeable: float = 0.0

    @property
    def overall_key(self) -> str:
        """The key of the whole city's figure."""
        return f"mean_{self.key}" if self in (RESPONSE, TRAVEL, WAIT) else self.key

    def of(self, result: Any, priority: int | None = None) -> float:
        """In an `Evaluation`: the city's figure, or one priority's."""
        return getattr(result, self.overall_key) if priority is None else getattr(result.priorities[priority], self.key)

    def title(self, priority: str | None = None) -> str:
        return (
            self.priority_label(_spelt_out(priority)) if self.priority_label and priority is not None else self.label()
        )

    def cost(self, values: Values) -> Values:
        """With the sign that makes less better."""
        return -values if self.more_is_better else values


def _spelt_out(priority: str) -> str:
    """A bare digit beside a figure's name would read as a figure."""
    return _("priority {name}", name=priority) if priority.isdigit() else priority


RESPONSE = Measure(
    "response",
    "response_minutes",
    "minutes",
    "served",
    ",.2f",
    lambda: _("Response (min)"),
    lambda priority: _("Response, {priority} (min)", priority=priority),
    noticeable=0.1,
)
TRAVEL = Measure("travel", "travel_minutes", "minutes", "served", ",.2f", lambda: _("Travel (min)"))
WAIT = Measure("wait", "wait_minutes", "minutes", "served", ",.2f", lambda: _("Wait (min)"))
# Pages show WITHIN_TARGET alone, as "on time". ON_TIME leaves out the calls that waited, however briefly.
ON_TIME = Measure(
    "on_time", "on_time_share", "share", "calls", ".1%", lambda: _("Sent at once and on time"), more_is_better=True
)
WITHIN_TARGET = Measure(
    "within_target",
    "within_target_share",
    "share",
    "calls",
    ".1%",
    lambda: _("On time"),
    lambda priority: _("On time, {priority}", priority=priority),
    more_is_better=True,
    noticeable=0.005,
)
# No mean, so periods are mixed before it is taken.
P90 = Measure(
    "p90",
    "p90_minutes",
    "minutes",
    "served",
    ",.1f",
    lambda: _("9 in 10 within (min)"),
    lambda priority: _("9 in 10 within, {priority} (min)", priority=priority),
    noticeable=0.2,
)
WAITED = Measure("waited", "wait_probability", "share", "calls", ".2%", lambda: _("Calls that wait"))
LOST = Measure("lost", "loss_probability", "share", "calls", ".2%", lambda: _("Calls lost"), noticeable=0.001)
OUTSIDE = Measure("outside", "outside_share", "share", "served", ".1%", lambda: _("From another atom"))
ALL_FREE = Measure("all_free", "all_free_probability", "share", "time", ".1%", lambda: _("All free"))
ALL_BUSY = Measure("all_busy", "all_busy_probability", "share", "time", ".1%", lambda: _("All busy"))
WORKLOAD = Measure("workload", "workload", "share", "time", ".0%", lambda: _("Workload"))
SERVICE = Measure("service", "service_minutes", "minutes", "served", ",.1f", lambda: _("Service time (min)"))
CALL_RATE = Measure("call_rate", "calls_per_hour", "calls_per_hour", "time", ",.2f", lambda: _("Calls per hour"))
WORST_RESPONSE = Measure(
    "worst_response", "worst_response_minutes", "minutes", "served", ",.2f", lambda: _("Worst atom and priority (min)")
)
HIGHEST_WORKLOAD = Measure("highest_workload", "highest_workload", "share", "time", ".0%", lambda: _("Busiest crew"))

# The means that the model works out for each atom and priority, for each priority, for the city and for each unit.
OF_ATOM = (RESPONSE, ON_TIME, WITHIN_TARGET)
OF_PRIORITY = (RESPONSE, WAIT, ON_TIME, WITHIN_TARGET, WAITED, LOST)
OF_CITY = (*OF_PRIORITY, TRAVEL, OUTSIDE, ALL_FREE, ALL_BUSY)
OF_UNIT = (WORKLOAD, RESPONSE, SERVICE, TRAVEL, CALL_RATE)
# What placements are compared by, in the order of a table.
COMPARED = (RESPONSE, P90, WITHIN_TARGET, WORST_RESPONSE, WAITED, LOST, HIGHEST_WORKLOAD)
SHOWN_BY_PRIORITY = (RESPONSE, WAIT, WITHIN_TARGET, WAITED, LOST, P90)


def charge_for_losing(more_lost: float | Floats) -> Floats:
    """The minutes to add to a response before it is set against one that loses fewer calls.

    A mean leaves lost calls out, so turning calls away can shorten it. Each further lost call therefore counts as an
    hour slower than an answered one. A difference too small for any page to show counts for nothing.
    """
    return np.where(more_lost >= 1e-4, more_lost * LOST_CALL_MINUTES, 0.0)
