"""The hypercube model written the slow, plain way: a state for each set of busy units, and a dense solve.

It shares no code with the engine. Its queue is a list of waiting calls, so first come, first served is literal.
"""

import numpy as np

from engine.study import Scenario


def plain_evaluate(study, placement=None, scenario=None):
    units = list(study.fleet if placement is None else placement)
    scenario = scenario or Scenario()
    service = np.array([unit.service_minutes for unit in units])
    if not study.model.calibrate:
        return plain_solve(study, units, scenario, service)
    fixed = service - [type_travel_today(study)[unit.type] for unit in units]
    while True:
        result = plain_solve(study, units, scenario, service)
        calibrated = np.where(result["calls"] > 0, fixed + np.nan_to_num(result["unit_travel"]), service)
        if np.abs(calibrated - service).max() < 1e-9:
            return result
        service = calibrated


def type_travel_today(study, known={}):  # noqa: B006
    if study not in known:
        units = list(study.fleet)
        today = plain_solve(study, units, Scenario(), np.array([unit.service_minutes for unit in units]))
        minutes, known[study] = np.nan_to_num(today["unit_travel"]) * today["calls"], {}
        for name in study.fleet.types:
            own = np.array([unit.type == name for unit in units])
            known[study][name] = minutes[own].sum() / max(today["calls"][own].sum(), 1e-300)
    return known[study]


def choices(study, model, units, busy, priority, atom):
    """The free units that tie for a call."""
    tiers = study.priorities[priority].responders or ([unit.type for unit in units],)
    for tier in tiers:
        free = [n for n, unit in enumerate(units) if n not in busy and unit.type in tier]
        stations = {n: study.station_index[units[n].station] for n in free}
        if model.dispatch != "nearest":
            free = [n for n in free if study.home_atoms[stations[n]] == atom] or free
        if free and model.dispatch != "home_then_random":
            least = min(study.travel_minutes[stations[n], atom] for n in free)
            free = [n for n in free if study.travel_minutes[stations[n], atom] == least]
        if free:
            return free
    return []


def plain_solve(study, units, scenario, service):
    model, rates = scenario.applied_to(study.model), study.calls_per_hour * scenario.demand / 60
    atoms, priorities = rates.shape
    arrange = tuple if model.discipline == "fcfs" else lambda calls: tuple(sorted(calls))
    states, number, moves, sent, taken = [(frozenset(), ())], {(frozenset(), ()): 0}, [], [], []
    joins, losses = [], []

    def move(origin, state, rate):
        if state not in number:
            number[state] = len(states)
            states.append(state)
        moves.append((origin, number[state], rate))

    for at, (busy, queue) in enumerate(states):
        for priority in range(priorities):
            for atom in range(atoms):
                tied = choices(study, model, units, busy, priority, atom)
                for n in tied:
                    move(at, (busy | {n}, queue), rates[atom, priority] / len(tied))
                    sent.append((at, n, atom, priority, 1 / len(tied)))
            if not tied and len(queue) < model.queue_capacity:
                move(at, (busy, arrange([*queue, priority])), rates[:, priority].sum())
                joins.append((at, priority))
            elif not tied:
                losses.append((at, priority))
        for n in busy:
            mine = [i for i, call in enumerate(queue) if study.priorities[call].tier_of(units[n].type) is not None]
            if mine:
                move(at, (busy, queue[: mine[0]] + queue[mine[0] + 1 :]), 1 / service[n])
                taken.append((at, n, queue[mine[0]]))
            else:
                move(at, (busy - {n}, queue), 1 / service[n])

    generator = np.zeros((len(states), len(states)))
    for origin, target, rate in moves:
        generator[target, origin] += rate
        generator[origin, origin] -= rate
    generator[0] = 1
    chance = np.linalg.solve(generator, np.eye(len(states))[0])

    at_once, later = np.zeros((len(units), atoms, priorities)), np.zeros((len(units), priorities))
    queued, lost = np.zeros(priorities), np.zeros(priorities)
    for at, n, atom, priority, share in sent:
        at_once[n, atom, priority] += chance[at] * share
    for at, n, priority in taken:
        later[n, priority] += chance[at] / service[n] / rates[:, priority].sum()
    for total, events in ((queued, joins), (lost, losses)):
        for at, priority in events:
            total[priority] += chance[at]
    waiting = sum(p * np.bincount(queue, minlength=priorities) for p, (_, queue) in zip(chance, states, strict=True))
    wait = waiting / (rates.sum(axis=0) * (1 - lost))

    travel = study.travel_minutes[[study.station_index[unit.station] for unit in units]]
    queued_travel = travel
    if model.queued_travel_from == "scene":
        from_atoms = study.travel_minutes[[study.station_index[atom.id] for atom in study.atoms]]
        queued_travel = np.tile(rates.sum(axis=1) @ from_atoms / rates.sum(), (len(units), 1))
    minutes = at_once * travel[:, :, None] + later[:, None, :] * queued_travel[:, :, None]
    response = wait + minutes.sum(axis=0) / (1 - lost)
    calls = ((at_once + later[:, None, :]) * rates).sum(axis=(1, 2))
    waited = later @ np.divide(waiting, queued, out=np.zeros(priorities), where=queued > 0)
    in_time = travel[:, :, None] <= np.array([priority.target_minutes for priority in study.priorities])
    with np.errstate(invalid="ignore", divide="ignore"):
        unit_travel = (minutes * rates).sum(axis=(1, 2)) / calls
        unit_response = unit_travel + waited / calls
    return {
        "mean_response": np.average(response, weights=rates * (1 - lost)),
        "response": response,
        "wait": wait,
        "wait_probability": queued @ rates.sum(axis=0) / rates.sum(),
        "loss_probability": lost @ rates.sum(axis=0) / rates.sum(),
        "on_time": (at_once * in_time * rates).sum() / rates.sum(),
        "workload": np.array(
            [sum(p for p, (b, _) in zip(chance, states, strict=True) if n in b) for n in range(len(units))]
        ),
        "all_free": chance[0],
        "answered": ((at_once + later[:, None, :]) * rates).sum(axis=2),
        "calls": calls,
        "unit_travel": unit_travel,
        "unit_response": unit_response,
    }
