"""What one browser tab is working on."""

from collections import deque
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import count
from typing import Any

from dashboard.state.workspace import ConflictError, Plan, TabState, WhatIf, Workspace, WorkspaceError
from dashboard.state.workspace.store import UNSAVED
from engine import IndexSettings, InputError, Placement, Roster, Scenario, Study, sample_names
from engine.geography.places import build_station
from engine.geography.posts import at_built_stations, post_ids, what_if_problems, with_posts
from engine.hypercube import Method
from engine.location import SearchSettings
from engine.messages import _
from engine.shifts import fleets_of
from engine.study import AS_STORED
from engine.study.editing import has_own_fleets, require_one_fleet, with_fleet
from engine.study.periods import longest

MOST_UNDONE = 200
MOST_EDITS_UNDONE = 20


@dataclass(frozen=True)
class RankingSettings:
    move: tuple[str, ...] = ()
    index: IndexSettings = field(default_factory=IndexSettings)
    everything: bool = False  # else a sample, if there are many


class Session:
    """`stored` is the open study as it is saved, and `study` is that study in the chosen `period`.

    `placement` and `scenario` are the what-if on the map; the study's own fleet is today's. While there is a
    `roster`, the map shows that instead. `memory` is for pages to keep things in until another study is opened.
    """

    def __init__(self, workspace: Workspace, study_id: str) -> None:
        self.workspace = workspace
        self.notices: list[tuple[str, str]] = []
        self.tiles, self.shade = True, "response"
        self.language: str | None = None
        self.period: str | None = None
        self.roster: Roster | None = None
        self._what_ifs: dict[tuple[str, str | None], Placement] = {}
        self.open(study_id)

    @property
    def study(self) -> Study:
        return self.stored.in_period(self.period)

    @property
    def study_with_posts(self) -> Study:
        """`study`, with the trial posts that the placement on the map uses."""
        return with_posts(self.study, self.placement)

    @property
    def placement(self) -> Placement:
        return self.placement_in(self.period)

    def placement_in(self, period: str | None) -> Placement:
        key = self.study_id, period if has_own_fleets(self.stored) else None
        return self._what_ifs.get(key, self.stored.in_period(period).fleet)

    @property
    def is_today(self) -> bool:
        return self.placement == self.study.fleet and self.scenario == AS_STORED and self.roster is None

    @property
    def is_outdated(self) -> bool:
        """Another tab has changed or deleted the study."""
        return self.workspace.revision(self.study_id) != self.revision

    @property
    def before_last_edit(self) -> Study | None:
        """`study` as it was, if it had the chosen period then."""
        if self.edits and self.period in (None, *(period.name for period in self.edits[-1].periods)):
            return self.edits[-1].in_period(self.period)
        return None

    def open(self, study_id: str) -> None:
        self._begin(study_id, *self.workspace.load(study_id))

    def add_study(self, study: Study) -> None:
        """Save a new study, numbered if its name is taken, and open it. It opens even if the disk refuses."""
        study_id, revision = self.workspace.new_id(study.name), UNSAVED
        try:
            taken = {name for own, name in self.workspace.studies().items() if own not in sample_names()}
            study = replace(study, name=_numbered(study.name, taken))
            revision = self.workspace.save(study_id, study)
        except WorkspaceError as error:
            self.tell(str(error), "warning")
        self._begin(study_id, study, revision)

    def change_study(self, study: Study) -> None:
        """Save an edit. If another tab got there first, the edit is saved as a copy, so that neither is lost."""
        if study != self.stored:
            before = self.stored
            self._save(study)
            self.edits.append(before)

    def undo_edit(self) -> None:
        if self.edits:
            self._save(self.edits[-1])
            self.edits.pop()

    def make_today(self, fleet: Placement) -> None:
        """Its trial posts become stations."""
        study = reduce(build_station, post_ids(self.stored, fleet), self.stored)
        self.change_study(with_fleet(study, at_built_stations(study, fleet), self.period))

    def plans(self) -> tuple[list[Plan], list[str]]:
        """The study's, and a sentence for each that cannot be read."""
        plans, problems = self.workspace.plans(self.study_id)
        return [replace(plan, units=at_built_stations(self.stored, plan.placement).units) for plan in plans], problems

    def set_period(self, period: str | None) -> None:
        self.stored.in_period(period)
        before, self.period = self._fleet_key, period
        if self._fleet_key != before:
            self.history.clear()

    def try_out(self, placement: Placement | None = None, scenario: Scenario | None = None) -> None:
        """Change the what-if, in a way that `undo` takes back. A placement takes the place of any roster."""
        roster = self.roster if placement is None else None
        placement = self.placement if placement is None else placement
        scenario = scenario or self.scenario
        if problems := what_if_problems(self.study, placement):
            raise InputError(problems)
        if placement != self.study.fleet:
            require_one_fleet(self.study)
        self._change(placement, scenario, roster)

    def try_roster(self, roster: Roster, scenario: Scenario | None = None) -> None:
        fleets_of(self.stored, roster)
        self._change(self.placement, scenario or self.scenario, roster)

    def undo(self) -> None:
        if self.history:
            self._set(*self.history.pop())

    def reset(self) -> None:
        self.try_out(self.study.fleet, AS_STORED)

    def as_plan(self, name: str, proposed: Placement | Roster | None = None) -> Plan:
        proposed = (self.roster or self.placement) if proposed is None else proposed
        if isinstance(proposed, Roster):
            return Plan(name, (), self.scenario, roster=proposed)
        return Plan(name, proposed.units, self.scenario, self.period)

    def save_plan(self, name: str, proposed: Placement | Roster | None = None) -> None:
        """By default what is on the map."""
        self.workspace.save_plan(self.study_id, self.as_plan(name.strip(), proposed))
        self.tell(_('Saved as the plan "{plan}".', plan=name.strip()))

    def save_proposal(self, name: str, proposed: Placement | Roster) -> None:
        """As a plan, numbered if the name is taken."""
        taken = {plan.name for plan in self.workspace.plans(self.study_id)[0]}
        self.save_plan(_numbered(name, taken), proposed)

    def open_plan(self, plan: Plan) -> None:
        if plan.roster:
            self.try_roster(plan.roster, plan.scenario)
            return
        if problems := what_if_problems(self.stored.in_period(plan.period), plan.placement):
            raise InputError(problems)
        self.set_period(plan.period)
        self.try_out(plan.placement, plan.scenario)

    def tell(self, text: str, kind: str = "success") -> None:
        """A "success" or an "error" answers a click, on the next page drawn. A "warning" stays until dismissed."""
        if (kind, text) not in self.notices:
            self.notices.append((kind, text))

    def dismiss(self, text: str) -> None:
        self.notices = [notice for notice in self.notices if notice[1] != text]

    def state(self) -> TabState:
        what_ifs = tuple(WhatIf(*key, placement.units) for key, placement in self._what_ifs.items())
        return TabState(self.study_id, self.period, self.scenario, what_ifs, self.tiles, self.language, self.roster)

    def resume(self, state: TabState) -> None:
        self.tiles, self.language = state.tiles, state.language
        self._what_ifs = {(each.study, each.period): Placement(each.units) for each in state.what_ifs}
        if state.study == self.study_id:
            self.period, self.scenario, self.roster = state.period, state.scenario, state.roster
        self._drop_what_no_longer_fits()

    @property
    def _fleet_key(self) -> tuple[str, str | None]:
        return self.study_id, self.period if has_own_fleets(self.stored) else None

    def _change(self, placement: Placement, scenario: Scenario, roster: Roster | None) -> None:
        if (placement, scenario, roster) != (before := (self.placement, self.scenario, self.roster)):
            self.history.append(before)
            self._set(placement, scenario, roster)

    def _set(self, placement: Placement, scenario: Scenario, roster: Roster | None) -> None:
        self.scenario, self.roster, self._what_ifs[self._fleet_key] = scenario, roster, placement
        if placement == self.study.fleet:
            del self._what_ifs[self._fleet_key]

    def _begin(self, study_id: str, study: Study, revision: str) -> None:
        self.study_id, self.stored, self.revision = study_id, study, revision
        self.period = longest(study.periods).name if has_own_fleets(study) else None
        self.method: Method = "auto"
        self.scenario, self.ranking = AS_STORED, RankingSettings()
        self.roster = None
        self.search: SearchSettings | None = None
        self.history: deque[tuple[Placement, Scenario, Roster | None]] = deque(maxlen=MOST_UNDONE)
        self.edits: deque[Study] = deque(maxlen=MOST_EDITS_UNDONE)
        self.memory: dict[str, Any] = {}
        self._drop_what_no_longer_fits()

    def _save(self, study: Study) -> None:
        before, old_id = self.stored, self.study_id
        try:
            self.revision = self.workspace.save(self.study_id, study, self.revision)
        except ConflictError:
            study = replace(study, name=_("{study} (copy)", study=study.name))
            copy_id, plans = self.workspace.new_id(study.name), self.workspace.plans(self.study_id)[0]
            self.revision, self.study_id = self.workspace.save(copy_id, study), copy_id
            for plan in plans:
                self.workspace.save_plan(copy_id, plan)
            text = _(
                'Another tab changed or deleted this study, so your version was saved as "{study}".', study=study.name
            )
            self.tell(text, "warning")
        self.stored = study
        self.history.clear()
        for (study_id, period), placement in list(self._what_ifs.items()):
            if study_id == old_id and self._has_period(period):
                fleet = study.in_period(period).fleet
                self._what_ifs.pop((old_id, period))
                carried = at_built_stations(study, placement).rebased(before.in_period(period).fleet, fleet)
                if carried != fleet:
                    self._what_ifs[self.study_id, period] = carried
        self._drop_what_no_longer_fits()

    def _has_period(self, name: str | None) -> bool:
        return name is None or any(period.name == name for period in self.stored.periods)

    def _drop_what_no_longer_fits(self) -> None:
        if not self._has_period(self.period):
            self.period = None
        for (study_id, period), placement in list(self._what_ifs.items()):
            if study_id == self.study_id and (not self._has_period(period) or what_if_problems(self.stored, placement)):
                del self._what_ifs[study_id, period]
                self.tell(_("The placement on the map no longer fits the study, so today's is shown."), "warning")
        try:
            if self.roster:
                fleets_of(self.stored, self.roster)
        except InputError:
            self.roster = None
            self.tell(_("The roster on the map no longer fits the study, so it was taken off."), "warning")


def _numbered(name: str, taken: set[str]) -> str:
    return next(each for n in count(1) if (each := name if n == 1 else f"{name} ({n})") not in taken)
