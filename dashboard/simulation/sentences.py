"""A simulation in words, for the page and the command."""

from dataclasses import replace

from dashboard.text.comparison import setback_sentence
from dashboard.text.wording import margin
from engine import Evaluation
from engine.messages import _, number
from engine.simulation import Comparison, Shape, Simulation, SimulationSettings


def headline(result: Simulation) -> str:
    return _(
        "Nine in ten answered calls are reached within {p90:,.1f} min. The mean response is {mean:,.2f} min, give or "
        "take {margin}.",
        p90=result.p90_response.value,
        mean=result.mean_response.value,
        margin=margin(result.mean_response.half_width, 2),
    )


def verdict(comparison: Comparison) -> str:
    change = comparison.response_change
    decimals = 2 if abs(change.value) >= 0.05 else 3
    size, give = number(abs(change.value), f",.{decimals}f"), margin(change.half_width, decimals)
    if comparison.verdict == "better":
        return _(
            "The gain is real: the mean response is {size} min shorter than today's, give or take {margin}.",
            size=size,
            margin=give,
        )
    if comparison.verdict == "trade_off":
        return _("This is a trade-off: the mean response is {size} min shorter, but by losing more calls.", size=size)
    if comparison.verdict == "worse":
        return _(
            "This is really worse: the mean response is {size} min longer than today's, give or take {margin}.",
            size=size,
            margin=give,
        )
    return _(
        "The difference from today is within noise: {size} min in the mean response, give or take {margin}.",
        size=size,
        margin=give,
    )


def trade_offs(comparison: Comparison) -> list[str]:
    """What gets worse though the mean response does not."""
    prices = [] if comparison.verdict == "worse" else [setback_sentence(each) for each in comparison.setbacks]
    return [_("This is a trade-off."), *prices] if prices and comparison.verdict == "better" else prices


def against_model(result: Simulation, model: Evaluation) -> str:
    mean, expected = result.mean_response, model.mean_response_minutes
    if mean.low - 1e-9 <= expected <= mean.high + 1e-9:
        return _("The model's mean response, {model:,.2f} min, is within the simulation's margin.", model=expected)
    gap = _(
        "The simulated mean response differs from the model's {model:,.2f} min by {gap:+,.2f} min.",
        model=expected,
        gap=mean.value - expected,
    )
    if result.settings.replay is not None:
        reason = _("The model takes calls to come at a steady rate, while the log's come in its own peaks and lulls.")
    elif result.study.periods and replace(result.settings, week=False).as_the_model:
        reason = _("The model takes each part of the week to be steady, and the simulation follows every change.")
    elif not result.settings.as_the_model:
        reason = _("The model does not take your changed assumptions into account.")
    elif model.method != "exact":
        reason = _("The model is an approximation for this fleet, so prefer the simulation.")
    else:
        reason = _("That is outside the margin, as chance has it about one time in twenty. Try another seed.")
    return f"{gap} {reason}"


def effort(result: Simulation) -> str:
    return _(
        "From {calls:,} simulated calls, in {runs:,} runs of {days:,.0f} days. A margin (±) is the simulation's own "
        "chance error, at 95% confidence. It does not cover errors in your data.",
        calls=result.overall.calls,
        runs=result.replications,
        days=max(result.hours_each / 24, 1),
    )


def shape_labels() -> dict[Shape, str]:
    return {
        "fixed": _("The study's own variation, if any"),
        "exponential": _("Very uneven (exponential)"),
        "lognormal": _("Near the average, a few very long (lognormal)"),
        "gamma": _("Spread around the average (gamma)"),
        "empirical": _("As in the imported call log"),
    }


def assumptions(settings: SimulationSettings) -> str:
    if settings.as_the_model:
        return _(
            "The assumptions are the model's: steady demand, very uneven service times and the study's travel times."
        )
    shapes = {shape: label.lower() for shape, label in shape_labels().items()}
    changed = {
        _("service times: {shape}", shape=shapes[settings.service]): settings.service != "exponential",
        _("travel times: {shape}", shape=shapes[settings.travel]): settings.travel != "fixed",
        _("service time by priority"): len(set(settings.service_by_priority)) > 1,
        _("the week hour by hour"): settings.week,
        _("the calls of a log"): settings.replay is not None,
    }
    return _("Unlike the model: {changes}.", changes="; ".join(text for text, applies in changed.items() if applies))
