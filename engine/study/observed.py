"""What a call log showed, in aggregates only."""

from dataclasses import dataclass

import numpy as np

# Distributions whose shares never differ by more than this give much the same queue.
CLOSE_ENOUGH = 0.05


@dataclass(frozen=True)
class Durations:
    """Minutes. `quantiles` has 101 values, from the least to the greatest. `name` is "" for all calls together."""

    name: str
    count: int
    mean_minutes: float
    quantiles: tuple[float, ...]


@dataclass(frozen=True)
class Response:
    """From a call's receipt until the first arrival. `travel_minutes` is the mean of the part after dispatch."""

    name: str
    count: int
    mean_minutes: float
    p90_minutes: float
    travel_minutes: float | None = None


@dataclass(frozen=True)
class Statistic:
    """`test` is kolmogorov_smirnov, anderson_darling or chi_square. `critical` is its value at the 5% level."""

    test: str
    value: float
    critical: float

    @property
    def rejects(self) -> bool:
        return self.value > self.critical


@dataclass(frozen=True)
class Fit:
    """How well an exponential distribution fits.

    `subject` is "arrivals" (the gaps between calls, in the period `name` or overall), "arrivals_by_hour" (the same
    with the daily rhythm taken out) or "service" (of the type `name`, or overall). `variation` is the standard
    deviation over the mean, 1 for an exponential. `distance` is the largest gap between the two distributions.
    """

    subject: str
    name: str
    count: int
    variation: float
    distance: float
    statistics: tuple[Statistic, ...]

    @property
    def verdict(self) -> str:
        """Is "fits" if no test rejects, "close" if only by a margin too small to matter, else "differs"."""
        if not any(statistic.rejects for statistic in self.statistics):
            return "fits"
        return "close" if self.distance <= CLOSE_ENOUGH else "differs"


@dataclass(frozen=True)
class FitErrors:
    """The standard errors of what was fitted to the log.

    `slope` is relative: of how much a trip lengthens with the matrix's time, the mean trip staying as it is.
    `travel` is relative too: of each priority's mean trip. The others are minutes, by priority and by atom.
    """

    slope: float = 0.0
    travel: tuple[tuple[str, float], ...] = ()
    delay_minutes: tuple[tuple[str, float], ...] = ()
    access_minutes: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Observed:
    """Days are ISO dates. `hourly_calls` has the calls per hour for each hour of the week from Monday midnight, None
    where the log never saw that hour. `calls` and the counts in `dropped`, by reason, add up to `rows`.
    """

    calls: int
    hours: float
    first_day: str = ""
    last_day: str = ""
    rows: int = 0
    dropped: tuple[tuple[str, int], ...] = ()
    calls_by_priority: tuple[tuple[str, int], ...] = ()
    hourly_calls: tuple[float | None, ...] = ()
    service: Durations | None = None
    service_by_priority: tuple[Durations, ...] = ()
    service_by_type: tuple[Durations, ...] = ()
    travel: Durations | None = None
    response: Response | None = None
    response_by_priority: tuple[Response, ...] = ()
    response_by_atom: tuple[Response, ...] = ()
    fits: tuple[Fit, ...] = ()
    errors: FitErrors | None = None
    on_scene: Durations | None = None
    to_hospital: Durations | None = None
    at_hospital: Durations | None = None

    @property
    def calls_per_hour(self) -> float:
        return self.calls / self.hours

    @property
    def by_hour_of_day(self) -> tuple[float | None, ...]:
        """Calls per hour, as a mean over the weekdays that were seen."""
        return tuple(_mean(self.hourly_calls[hour::24]) for hour in range(24))

    @property
    def usual_hourly_calls(self) -> tuple[float | None, ...]:
        """`hourly_calls` without what chance explains, which in a short log is most of what sets the days apart.

        The hours of the day, then the days, then the single hours each keep the part of their spread that is beyond a
        Poisson count's, as in James and Stein's estimate.
        """
        seen = np.array(self.hourly_calls, dtype=np.float64)
        if seen.size != 7 * 24 or not np.nan_to_num(seen).any():
            return self.hourly_calls
        known = ~np.isnan(seen)
        mean, hour = seen[known].mean(), np.flatnonzero(known)
        usual, noise = np.full(len(hour), mean), mean * len(hour) / self.hours
        for group in (hour % 24, hour // 24, hour):
            group = np.unique(group, return_inverse=True)[1]
            factors = np.bincount(group, seen[known]) / np.maximum(np.bincount(group, usual), 1e-300)
            left = usual * (factors[group] - 1)
            usual += left * max(1 - noise * (group.max() + 1) / len(hour) / max((left**2).mean(), 1e-300), 0)
        seen[known] = usual
        return tuple(None if np.isnan(calls) else calls for calls in seen.tolist())

    @property
    def by_weekday(self) -> tuple[float | None, ...]:
        """Calls per day from Monday, None for a weekday that was not seen in full."""
        days = (self.hourly_calls[24 * day : 24 * day + 24] for day in range(7))
        return tuple(None if not day or None in day else sum(rate or 0.0 for rate in day) for day in days)


def _mean(rates: tuple[float | None, ...]) -> float | None:
    seen = [rate for rate in rates if rate is not None]
    return sum(seen) / len(seen) if seen else None
