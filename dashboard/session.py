"""What one browser tab is working on."""

from collections import deque
from dataclasses import dataclass, field, replace

from engine import IndexSettings, Placement, Scenario, Study
from engine.errors import InputError
from engine.ranking import DEFAULT_LIMIT
from engine.study import AS_STORED
from engine.study.validation import placement_problems

MOST_UNDONE = 200


@dataclass(frozen=True)
class RankingSettings:
    move: tuple[str, ...] = ()
    index: IndexSettings = field(default_factory=IndexSettings)
    limit: int | None = DEFAULT_LIMIT


class Session:
    """`placement` and `scenario` are the what-if on the map; the study's own fleet is today's."""

    def __init__(self, study: Study) -> None:
        self.notices: list[tuple[str, str]] = []
        self.tiles, self.shade = True, "response"
        self.open(study)

    def open(self, study: Study) -> None:
        self.study, self.placement, self.scenario = study, study.fleet, AS_STORED
        self.ranking = RankingSettings()
        self.history: deque[tuple[Placement, Scenario]] = deque(maxlen=MOST_UNDONE)

    @property
    def is_today(self) -> bool:
        return self.placement == self.study.fleet and self.scenario == AS_STORED

    def try_out(self, placement: Placement | None = None, scenario: Scenario | None = None) -> None:
        """Change the what-if, in a way that `undo` takes back."""
        placement = self.placement if placement is None else placement
        scenario = scenario or self.scenario
        if problems := list(placement_problems(self.study, placement)):
            raise InputError(problems)
        if (placement, scenario) != (self.placement, self.scenario):
            self.history.append((self.placement, self.scenario))
            self.placement, self.scenario = placement, scenario

    def undo(self) -> None:
        if self.history:
            self.placement, self.scenario = self.history.pop()

    def reset(self) -> None:
        self.try_out(self.study.fleet, AS_STORED)

    def make_today(self, fleet: Placement) -> None:
        self.open(replace(self.study, fleet=fleet))

    def tell(self, text: str, kind: str = "success") -> None:
        """A message for the top of the next page drawn. `kind` is "success", "warning" or "error"."""
        self.notices.append((kind, text))
