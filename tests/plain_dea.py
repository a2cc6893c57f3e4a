"""DEA the slow, plain way: one full `linprog` for each unit."""

import numpy as np
from scipy.optimize import linprog


def plain_bcc(inputs, outputs, unit, epsilon=0.0, shares=(), orders=()):
    """Output-oriented efficiency, as in Mariano's equations 6 to 17."""
    width = outputs.shape[1] + inputs.shape[1] + 1
    own = np.concatenate([outputs[unit], np.zeros(inputs.shape[1] + 1)])
    rows = [np.hstack([outputs, -inputs, -np.ones((len(inputs), 1))])]
    rows += [-own * np.isin(np.arange(width), members) for members, _ in shares]
    rows += [np.eye(width)[lighter] - np.eye(width)[heavier] for heavier, lighter in orders]
    result = linprog(
        np.concatenate([np.zeros(outputs.shape[1]), inputs[unit], [1]]),
        A_ub=np.vstack(rows),
        b_ub=[*np.zeros(len(inputs)), *(-floor for _, floor in shares), *np.zeros(len(orders))],
        A_eq=[own],
        b_eq=[1],
        bounds=[(epsilon, None)] * (width - 1) + [(None, None)],
    )
    return 1 / result.fun


def plain_benefit(outputs, unit, floors):
    """1 / min over shares of max over rivals."""
    ratios = np.hstack([outputs / outputs[unit], -np.ones((len(outputs), 1))])
    cost, bounds = np.eye(len(floors) + 1)[-1], [*((floor, None) for floor in floors), (None, None)]
    return 1 / linprog(cost, ratios, np.zeros(len(outputs)), [1 - cost], [1], bounds).fun
