"""Does gathering units at few stations go with a worse rank? Rank 1 is best, so a positive correlation means worse."""

from dataclasses import dataclass
from math import sqrt
from weakref import WeakKeyDictionary

import numpy as np

from engine.arrays import Floats, Ints
from engine.ranking.result import Ranking
from engine.ranking.scenarios import GeneralRanking, first_of
from engine.study import Placement

SIGNIFICANCE = (0.05, 0.01, 0.001)


@dataclass(frozen=True)
class Correlation:
    """Spearman's ρ and its two-sided p-value. Both are None where one side never varies or there are under 3 rows."""

    rho: float | None
    p_value: float | None

    @property
    def stars(self) -> str:
        return "" if self.p_value is None else "*" * sum(self.p_value < level for level in SIGNIFICANCE)


@dataclass(frozen=True)
class Effect:
    """The placements that share one `spread`: the standard deviation of the moved units over the stations."""

    spread: float
    placements: int
    mean_rank: float
    mean_index: float


@dataclass(frozen=True)
class Concentration:
    """Correlations with rank: of the spread, and of the number of moved units at each station."""

    overall: Correlation
    stations: dict[str, Correlation]
    effects: tuple[Effect, ...]
    placements: int

    @property
    def clear_stations(self) -> dict[str, float]:
        """The correlations that are unlikely to be chance even among so many stations, by Bonferroni's rule."""
        level = SIGNIFICANCE[0] / len(self.stations)
        return {id_: link.rho for id_, link in self.stations.items() if link.rho and (link.p_value or 0) < level}


_known: "WeakKeyDictionary[Ranking | GeneralRanking, Concentration]" = WeakKeyDictionary()
_agreements: "WeakKeyDictionary[GeneralRanking, list[list[Correlation]]]" = WeakKeyDictionary()


def concentration(ranking: Ranking | GeneralRanking) -> Concentration:
    """Where the ranking is of a sample, only the uniform part of it counts."""
    if ranking not in _known:
        _known[ranking] = _analyse(ranking)
    return _known[ranking]


def _analyse(ranking: Ranking | GeneralRanking) -> Concentration:
    first = first_of(ranking)
    index = ranking.scored.index if isinstance(ranking, Ranking) else ranking.index
    ranks, counts = ranking.ranks[: first.uniform], first.space.counts(first.rows[: first.uniform])
    squares = np.einsum("ij,ij->i", counts, counts, dtype=np.int64)
    members = np.bincount(squares)
    rank_sums, index_sums = np.bincount(squares, ranks), np.bincount(squares, index[: first.uniform])
    centred = _centred_ranks(ranks)
    return Concentration(
        overall=_correlation(_centred_ranks(squares), centred),
        stations={
            station: _correlation(_centred_ranks(counts[:, at]), centred)
            for at, station in enumerate(first.space.stations)
        },
        effects=tuple(
            Effect(
                spread=_spread(int(square), first.space.moved_units, counts.shape[1]),
                placements=int(members[square]),
                mean_rank=float(rank_sums[square] / members[square]),
                mean_index=float(index_sums[square] / members[square]),
            )
            for square in np.flatnonzero(members)
        ),
        placements=first.uniform,
    )


def spread_of(ranking: Ranking, placement: Placement) -> float | None:
    """The placement's spread as the ranking measures it, or None if it has other units to move."""
    parts = ranking.space.split(placement)
    if parts is None:
        return None
    counts = np.unique([unit.station for unit in parts[0]], return_counts=True)[1]
    return _spread(int(counts @ counts), len(parts[0]), len(ranking.space.stations))


def scenario_agreement(general: GeneralRanking) -> list[list[Correlation]]:
    """The correlation of each scenario's ranking with each other's."""
    if general not in _agreements:
        centred = [_centred_ranks(ranking.ranks[: ranking.uniform]) for ranking in general.rankings]
        _agreements[general] = [[_correlation(one, other) for other in centred] for one in centred]
    return _agreements[general]


def _spread(sum_of_squares: int, units: int, stations: int) -> float:
    """The sample standard deviation, as a spreadsheet gives it."""
    return sqrt(max(sum_of_squares - units**2 / stations, 0) / max(stations - 1, 1))


def _centred_ranks(values: Ints) -> Floats:
    # Small whole numbers are ranked by counting, which needs no sort: 6 times as quick as SciPy's `spearmanr`.
    equal = np.bincount(values)
    return (np.cumsum(equal) - (equal + len(values)) / 2)[values]


def _correlation(one: Floats, other: Floats) -> Correlation:
    from scipy.special import stdtr

    scale = sqrt(float(one @ one) * float(other @ other))
    if len(one) < 3 or scale == 0:
        return Correlation(None, None)
    rho, freedom = min(max(float(one @ other) / scale, -1.0), 1.0), len(one) - 2
    t = abs(rho) * sqrt(freedom / max(1 - rho * rho, 1e-300))
    return Correlation(rho, float(2 * stdtr(freedom, -t)))
