"""Which of the model's assumptions a simulation drops, and how long it runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from engine.messages import _
from engine.simulation.week import varies_by_hour
from engine.study import Scenario, Study

if TYPE_CHECKING:
    from engine.calls import Replay

Shape = Literal["fixed", "exponential", "lognormal", "gamma", "empirical"]
SHAPES: tuple[Shape, ...] = get_args(Shape)
MOST_VARIATION = 3.0
MOST_CALLS = 1_000_000
MOST_WARM_UP_HOURS = 8760


@dataclass(frozen=True)
class SimulationSettings:
    """The defaults are the hypercube model's assumptions.

    Travel that is "fixed" varies as the study's priorities say, which by default is not at all. Any other shape
    replaces that. A variation is a standard deviation over its mean, for the lognormal and gamma shapes.
    `service_by_priority` has a mean time for each priority, of which only the ratios count. `precision` is the wanted
    half-width of the mean response's 95% interval, as a share of it. `calls` is the length of a replication after its
    warm-up.
    """

    seed: int = 0
    service: Shape = "exponential"
    service_variation: float = 0.5
    travel: Shape = "fixed"
    travel_variation: float = 0.3
    service_by_priority: tuple[float, ...] = ()
    week: bool = False
    replay: "Replay | None" = None
    precision: float = 0.005
    calls: int = 20_000
    warm_up_hours: float | None = None
    min_replications: int = 10
    max_replications: int = 200

    @property
    def as_the_model(self) -> bool:
        relaxed = self.week or self.replay is not None or len(set(self.service_by_priority)) > 1
        return (self.service, self.travel) == ("exponential", "fixed") and not relaxed


def logged_service_by_priority(study: Study) -> tuple[float, ...]:
    """Each priority's mean service time in the study's call log, or nothing unless the log has them all."""
    means = {each.name: each.mean_minutes for each in study.observed.service_by_priority} if study.observed else {}
    names = [priority.name for priority in study.priorities]
    return tuple(means[name] for name in names) if all(means.get(name) for name in names) else ()


def settings_problems(study: Study, scenario: Scenario, settings: SimulationSettings) -> Iterator[str]:
    observed = study.observed
    for shape, variation in (
        (settings.service, settings.service_variation),
        (settings.travel, settings.travel_variation),
    ):
        if shape not in SHAPES:
            yield _('There is no distribution "{shape}".', shape=shape)
        if not 0.01 <= variation <= MOST_VARIATION:
            yield _("A variation must be from {least} to {most:g}.", least=0.01, most=MOST_VARIATION)
    if settings.service == "empirical" and not (observed and observed.service and observed.service.mean_minutes > 0):
        yield _("This study has no service times from a call log. Import a log, or choose another distribution.")
    if settings.travel == "empirical" and not (observed and observed.travel and observed.travel.mean_minutes > 0):
        yield _("This study has no travel times from a call log. Import a log, or choose another distribution.")
    means = settings.service_by_priority
    if means and (len(means) != len(study.priorities) or not all(0 < mean < 1e6 for mean in means)):
        yield _("Service by priority needs a time above zero for each priority: {count}.", count=len(study.priorities))
    if settings.week and not varies_by_hour(study):
        yield _("Following the week needs a study with periods, or with the hours of a call log, and no period chosen.")
    if settings.replay is not None and scenario.demand != 1:
        yield _("A replay has the log's own calls, so demand cannot be changed. Set it back to today's.")
    if settings.replay is not None and scenario.service_change_minutes:
        yield _("A replay has the log's own service times, so they cannot be changed. Set them back to today's.")
    if settings.seed < 0:
        yield _("The seed must be a whole number from 0 up.")
    if not 0 < settings.precision < 1:
        yield _("The precision must be above 0% and below 100%.")
    if not 100 <= settings.calls <= MOST_CALLS:
        yield _("A replication must have from 100 to {most:,} calls.", most=MOST_CALLS)
    if not 0 <= (settings.warm_up_hours or 0) <= MOST_WARM_UP_HOURS:
        yield _("The warm-up must be from 0 to {most:,} hours.", most=MOST_WARM_UP_HOURS)
    if not 2 <= settings.min_replications <= settings.max_replications:
        yield _("An interval needs at least 2 replications, and the most cannot be below the least.")
