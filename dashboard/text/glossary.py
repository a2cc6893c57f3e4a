"""What each term means, for someone who has never heard of it. Help icons and the report draw on this."""

from engine.messages import _


def terms() -> dict[str, tuple[str, str]]:
    """By key: the term, and its meaning."""
    return {
        "atom": (_("Atom"), _("A zone of the city that calls come from, such as a district.")),
        "placement": (
            _("Placement"),
            _("Which station each ambulance waits at. Today's is the fleet on the Data page."),
        ),
        "post": (
            _("Trial post"),
            _(
                "A place where an ambulance is tried out, though there is no station. Its travel times are estimates, "
                "and it joins the study only if you make it a station."
            ),
        ),
        "response": (
            _("Response time"),
            _(
                "The average minutes from a call until an ambulance arrives: any wait for a free one and travel, plus "
                "taking the call and setting off if the study has those times."
            ),
        ),
        "p90": (
            _("9 in 10 within"),
            _("Nine answered calls in ten are reached within this time, and one takes longer."),
        ),
        "within_target": (
            _("On time"),
            _("The share of all calls that an ambulance reaches within their target, counted from the call."),
        ),
        "waited": (_("Calls that wait"), _("The share of calls that find no suitable ambulance free, and queue.")),
        "lost": (
            _("Calls lost"),
            _("The share of calls that find no ambulance free and the queue full, and go to another service."),
        ),
        "worst_response": (
            _("Worst atom and priority"),
            _("The longest mean response of any one priority in any atom."),
        ),
        "highest_workload": (_("Busiest crew"), _("The highest share of the time that an ambulance is out on calls.")),
        "workload": (_("Workload"), _("The share of the time that an ambulance is out on a call.")),
        "points": (_("pts"), _("Percentage points: from 90% to 92% is +2 pts.")),
        "rank": (
            _("Rank"),
            _(
                "Where a placement stands among all the ways to station the same ambulances; 1st is best. It weighs "
                "response times against workloads, so the best rank need not have the shortest response."
            ),
        ),
        "index": (
            _("Index"),
            _(
                "The score behind the rank, 1 being the best. It comes from data envelopment analysis (DEA), which "
                "judges each placement by the weighting of its figures that shows it at its best."
            ),
        ),
        "spread": (
            _("Concentration"),
            _(
                "How unevenly the ambulances are shared among the stations (the standard deviation of their numbers). "
                "It is lowest when they are spread out and highest when all are at one station."
            ),
        ),
        "rho": (
            _("Spearman's ρ"),
            _(
                "How closely two things rise together, from −1 to 1. Here a positive ρ goes with a worse rank. One, "
                "two "
                "or three stars mean that chance alone would give it less than 5%, 1% or 0.1% of the time."
            ),
        ),
        "method": (
            _("Hypercube model"),
            _(
                "A queueing model that knows that the nearest ambulance is often busy. It is solved exactly for small "
                "fleets, and approximately, usually within 2% on response times, when that would be too slow."
            ),
        ),
        "period": (
            _("Period"),
            _("A part of the week, such as nights, with its own calls. The whole week weighs each by its calls."),
        ),
        "scenario": (_("Scenario"), _("A what-if on the calls, the queue or the dispatch rule.")),
        "service": (_("Service time"), _("The average minutes from an ambulance's dispatch until it is free again.")),
    }


def meaning(*keys: str) -> str:
    known = terms()
    return "\n\n".join(known[key][1] if len(keys) == 1 else f"{known[key][0]}: {known[key][1]}" for key in keys)
