"""From the replications' totals to a simulation's figures."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Ints, frozen
from engine.messages import _
from engine.simulation import tally as t
from engine.simulation.city import Layout
from engine.simulation.intervals import means, percentile, quantiles
from engine.simulation.results import CallFigures, SimulatedUnit, Simulation
from engine.simulation.settings import SimulationSettings
from engine.simulation.week import Timeline, hours_are_known
from engine.study import Scenario, Study


def summarise(
    study: Study,
    scenario: Scenario,
    settings: SimulationSettings,
    timeline: Timeline,
    layout: Layout,
    tallies: Sequence[t.Tally],
) -> Simulation:
    count, width = len(tallies), len(study.priorities)
    cells, units = np.array([each.cells for each in tallies]), np.array([each.units for each in tallies])
    responses = np.concatenate([each.responses for each in tallies])
    replication = np.repeat(np.arange(count, dtype=np.int32), [len(each.responses) for each in tallies])
    cell = np.concatenate([each.cell_of for each in tallies])

    def figures(totals: Floats, group: Ints) -> tuple[CallFigures, ...]:
        served, calls = totals[..., t.SERVED], totals[..., t.CALLS]
        members = _members(group, served.sum(axis=0))
        columns = [
            means(totals[..., t.RESPONSE], served),
            [percentile(responses[own], replication[own], count, 0.9) for own in members],
            *(means(totals[..., at], served) for at in (t.TRAVEL, t.WAIT)),
            *(means(totals[..., at], calls, share=True) for at in (t.ON_TIME, t.IN_TARGET, t.WAITED, t.LOST)),
        ]
        return tuple(CallFigures(int(n), *row) for n, *row in zip(calls.sum(axis=0), *columns, strict=True))

    whole = cells.sum(axis=(1, 2))[:, None]
    (overall,) = figures(whole, np.zeros_like(cell))
    by_cell = figures(cells.reshape(count, -1, cells.shape[-1]), cell)
    atom, priority = np.divmod(cell, width)
    by_priority = figures(cells.sum(axis=1), priority) if width > 1 else (overall,)
    duty = np.tile(layout.duty, (count, 1))
    by_unit = zip(
        means(np.array([each.busy for each in tallies]), duty),
        *(means(units[..., at], units[..., t.SERVED]) for at in (t.RESPONSE, t.TRAVEL, t.SERVICE)),
        means(units[..., t.SERVED] * 60, duty),
        strict=True,
    )
    mean, p90, spread = overall.response_minutes, overall.p90_minutes, _quantiles(responses)
    assert mean and p90 and spread is not None
    precision = mean.half_width / mean.value if mean.value else 0.0
    return Simulation(
        study=study,
        placement=layout.placement,
        scenario=scenario,
        settings=settings,
        replications=count,
        warm_up_hours=float(timeline.edges[timeline.counted.argmax()] / 60),
        hours_each=float(timeline.counted_minutes.sum() / 60),
        precision=precision,
        mean_response=mean,
        p90_response=p90,
        overall=overall,
        priorities=by_priority,
        atoms=figures(cells.sum(axis=2), atom) if width > 1 else by_cell,
        cells=tuple(by_cell[at : at + width] for at in range(0, len(by_cell), width)),
        units=tuple(SimulatedUnit(u.id, u.type, u.station, *row) for u, row in zip(layout.units, by_unit, strict=True)),
        outside_share=means(whole[..., t.OUTSIDE], whole[..., t.SERVED], share=True)[0],
        all_free_probability=means(whole[..., t.ALL_FREE], whole[..., t.CALLS], share=True)[0],
        all_busy_probability=means(whole[..., t.ALL_BUSY], whole[..., t.CALLS], share=True)[0],
        quantiles=spread,
        priority_quantiles=tuple(_quantiles(responses[priority == at]) for at in range(width)),
        caveats=_caveats(study, settings, precision, count),
    )


def _members(group: Ints, sizes: Floats) -> Sequence[Ints | slice]:
    if len(sizes) == 1:
        return [slice(None)]
    order = np.argsort(group.astype(np.min_scalar_type(len(sizes))), kind="stable")
    return np.split(order, np.cumsum(sizes)[:-1].astype(int))


def _quantiles(responses: Floats) -> Floats | None:
    return frozen(quantiles(np.sort(responses), np.linspace(0, 1, 1001))) if len(responses) else None


def _caveats(study: Study, settings: SimulationSettings, precision: float, replications: int) -> tuple[str, ...]:
    caveats = []
    if precision > settings.precision:
        caveats.append(
            _(
                "The simulation stopped at its limit of {count:,} runs with the mean response known to ±{reached:.2%}, "
                "short of the ±{wanted:.2%} asked for.",
                count=replications,
                reached=precision,
                wanted=settings.precision,
            )
        )
    if settings.week and not hours_are_known(study):
        caveats.append(_("The periods have no hours of the day, so they follow one another in order, every day."))
    if settings.travel == "empirical":
        caveats.append(
            _(
                "The log's travel times vary partly because trips differ in length, so putting their whole spread on "
                "each trip overstates the slowest responses."
            )
        )
    if settings.replay is not None:
        caveats.append(_("A replay holds for the log's calls only: its margins leave out how other weeks differ."))
    return tuple(caveats)
