"""The engine's quick results for a session, worked out at once and kept."""

from collections.abc import Sequence
from functools import lru_cache, partial

import engine
from dashboard.server import warmup
from dashboard.state.session import Session
from engine import (
    AmbuplanError,
    Evaluation,
    Placement,
    Scenario,
    Study,
)
from engine.geography.posts import with_posts
from engine.health import health_warnings
from engine.hypercube import Method, choose_method
from engine.hypercube.method import SECONDS_A_DROP
from engine.messages import language
from engine.shifts import Fleets, HourlyFigures, evaluate_weeks
from engine.study import AS_STORED
from engine.study.editing import without_posts
from engine.verdict import Verdict, verdict_on

_evaluate = lru_cache(maxsize=256)(engine.evaluate)
_evaluate_with_posts = lru_cache(maxsize=16)(engine.evaluate)  # each holds travel times of its own


def evaluation(
    study: Study, placement: Placement, scenario: Scenario, method: Method = "auto", wait: bool = True
) -> Evaluation:
    """The result's study has the placement's trial posts.

    On a first start a large city needs the compiled models. Without `wait`, it raises NeedsCompiling till then.
    """
    study = with_posts(study, placement)
    evaluate = _evaluate_with_posts if study.posts else _evaluate
    return warmup.promptly(partial(evaluate, study, placement, scenario, method), method, wait)


@lru_cache(maxsize=32)
def weeks(study: Study, fleets: tuple[Fleets, ...], scenario: Scenario, method: Method = "auto") -> list[HourlyFigures]:
    """Hour by hour, by one method."""
    return evaluate_weeks(study, fleets, scenario, method)


def health(study: Study) -> Sequence[str]:
    return _health(study, language())


@lru_cache(maxsize=16)
def _health(study: Study, _language: str) -> Sequence[str]:
    return health_warnings(study)


def verdict(study: Study, wait: bool = True) -> Verdict:
    """It may need today's figures, by either method, and so may raise like `evaluation`."""
    return warmup.promptly(partial(verdict_on, study), "approximate", wait)


def map_method(session: Session) -> Method:
    """One method for the placement on the map and today's, which does not change while units are dragged."""
    study = session.study_with_posts
    return choose_method(study, [session.placement, study.fleet], session.scenario, SECONDS_A_DROP, session.method)


def today(study: Study, scenario: Scenario = AS_STORED, method: Method = "auto") -> Evaluation | None:
    """None for a city whose own fleet is not entered yet, or cannot cope."""
    try:
        return evaluation(study, study.fleet, scenario, method)
    except AmbuplanError:
        return None


def today_beside(result: Evaluation) -> Evaluation | None:
    """Today's figures by the same scenario and method, so that only the placement differs."""
    return today(without_posts(result.study), result.scenario, result.method)
