"""What a text says about a shift: its name, its days and its hours."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.errors import InputError
from engine.files.reading.matching import loose
from engine.files.reading.words import WHOLE_WORDS, by_word, fold, phrase
from engine.messages import _

Minutes = frozenset[int]  # of the week, from Monday at midnight
DAY = 24 * 60
WEEK: Minutes = frozenset(range(7 * DAY))

_PARTS = by_word(
    {
        "day": "day days daytime dia diurno diurna diurnos diurnas",
        "night": "night nights nighttime overnight noite noturno noturna noturnos noturnas noche nocturno nocturna",
        "morning": "morning manha matutino matutina manana",
        "afternoon": "afternoon tarde vespertino vespertina",
        "evening": "evening",
        "dawn": "madrugada",
    }
)
_ORDINALS = by_word({"1": "first primeiro primer", "2": "second segundo", "3": "third terceiro tercer"})
_USUAL_HOURS = {
    "day": (7, 19),
    "night": (19, 7),
    "morning": (6, 12),
    "afternoon": (12, 18),
    "evening": (18, 24),
    "dawn": (0, 6),
}
_WEEKDAYS = by_word(
    {
        "0": "mon monday seg segunda lun lunes",
        "1": "tue tues tuesday ter terca martes",
        "2": "wed wednesday qua quarta mie miercoles",
        "3": "thu thur thurs thursday qui quinta jue jueves",
        "4": "fri friday sex sexta vie viernes",
        "5": "sat saturday sab sabado sabados",
        "6": "sun sunday dom domingo domingos",
    }
)


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])")


_PAST_THE_HOUR = r"(?:[:h.]|(?=00|15|30|45|59))([0-5]\d)"  # 0730 is a time, and 2023 is not
_TIME = rf"(\d\d?)(?:{_PAST_THE_HOUR})?(?::\d\d)? ?(?:h(?:oras?|ours?|rs?|s)?|min)? ?(?:([ap])\.?m\.?)?"
_TO = r" ?(?:-|as|a|ate|to|a las|hasta) ?"
_WEEKDAY = rf"({'|'.join(_WEEKDAYS)})(?:[ -]feira)?"
_SHIFT = r"(?:shift|turno|plantao|guardia|period|periodo)"

_CLOCK = _words(rf"(?:(?:das|de|from) )?{_TIME}{_TO}{_TIME}")
_DAYS = _words(rf"{_WEEKDAY}(?:{_TO}{_WEEKDAY})?")
_WORKDAYS = _words(r"weekdays?|workdays?|dias? (?:ut(?:il|eis)|de semana|laborables?|habiles)|entre semana")
_WEEKEND = _words(r"weekends?|fi(?:m|ns|n|nes|nal|nais) de semana|fds")
_PART = _words(rf"(?<!per )(?<!por )(?<!/)(?<!/ )(?<! ao )(?<! al )(?<! os )(?:{'|'.join(_PARTS)})(?! d[ae] )")
_SPAN = _words(r"(?:in|over|em|en|last|ultimos) \d+ (?:days|dias)|(?:calls|chamadas|llamadas)/\w+")
_NUMBERED = _words(
    rf"{_SHIFT} ?(?:\d\d?|[a-e]|i{{1,3}})|(?:\d(?:o|st|nd|rd|th|er|do)?|{'|'.join(_ORDINALS)}) {_SHIFT}|t\d"
)
_LENGTH = _words(r"(?:de )?(?:6|8|12) ?(?:h|hs|horas|hours)|12x36")
_ALL_DAY = _words(r"24 ?(?:h|hs|hrs?|horas|hours)|24[/x]7|h24|integral|all day|todos os dias|todos los dias|daily")
_SHIFT_WORD = _words(rf"(?:(?:per|por) )?(?:{_SHIFT}s?|horario)")


class Header(NamedTuple):
    """ "Night: urgent calls" is the `shift` "Night" and the `rest` "urgent calls"."""

    shift: str
    rest: str


def split_header(text: str) -> Header:
    plain = _plain(text)
    patterns = (_DAYS, _WORKDAYS, _WEEKEND, _PART, _NUMBERED, _ALL_DAY, *([_CLOCK] if _clock(plain) else []))
    if not (marked := _positions(plain, *patterns) - _positions(plain, _SPAN)):
        return Header("", text)
    idle = _positions(plain, _SHIFT_WORD, _LENGTH)
    shift = "".join(letter if at in marked else " " for at, letter in enumerate(text))
    rest = "".join(" " if at in marked | idle else letter for at, letter in enumerate(text))
    return Header(" ".join(shift.split()), " ".join(re.sub(r"\(\s*\)|\[\s*\]", "", rest).split()).strip(" -–_:/|,·"))


def is_shift(text: str) -> bool:
    """Whether the text names a shift and nothing else."""
    shift, rest = split_header(text)
    return bool(shift) and phrase(rest) in ("", "e", "y", "and")


def listed_shifts(text: str) -> list[str]:
    """The shifts in "day and night" or "1/2". Any other text is one shift."""
    parts = re.split(r" *[/+,;&] *| (?:e|y|and) ", text)
    are_whole = all(re.fullmatch("[1-4]", part) or (is_shift(part) and not _days(_plain(part))) for part in parts)
    return parts if are_whole and len(parts) > 1 else [text]


def mentions_shifts(text: str) -> bool:
    return bool(_SHIFT_WORD.search(_plain(text)))


def means_every(text: str) -> bool:
    plain = _plain(text)
    if not text or loose(text) == "24" or phrase(text) in (*WHOLE_WORDS, "both", "ambos"):
        return True
    if _ALL_DAY.search(plain) and not _PART.search(_ALL_DAY.sub("", plain)) and not (_clock(plain) or _days(plain)):
        return True
    return len(_minutes(text)) >= len(WEEK)


def are_shifts(labels: Sequence[str]) -> bool:
    """Bare ranges such as 1-2 and 3-4 may be priorities or ids, unless they take up much of the day."""
    bare = [label for label in labels if re.fullmatch(r"[\d -]+", _plain(label))]
    return len(bare) < len(labels) or 2 * len(frozenset().union(*timetable(bare).values())) >= len(WEEK)


def common_name(text: str) -> str:
    """The same for "Diurno (7-19)" and "day shift", or for "1" and "1º turno"."""
    plain = _SHIFT_WORD.sub(" ", _LENGTH.sub(" ", _CLOCK.sub(" ", _plain(text))))
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(o|st|nd|rd|th|er|do)\b|\bt(?=\d)", "", plain))
    return " ".join(_PARTS.get(word) or _ORDINALS.get(word) or loose(word) for word in words)


def clock_time(text: str) -> int | None:
    """The minutes since midnight of "7", "07h30" or "7 pm"."""
    match = re.fullmatch(_TIME, _plain(text))
    return _time(*match.groups()) if match else None


def timetable(labels: Iterable[str]) -> dict[str, Minutes]:
    """The minutes of those labels that state them. Labels are read together: 0-5 ends at six if 6-11 follows."""
    labels = list(labels)
    hourly = {label: clock_time(label) for label in labels}
    if len(labels) == 24 and set(hourly.values()) == set(range(0, DAY, 60)):
        return {label: _daily(start or 0, (start or 0) + 60) for label, start in hourly.items()}
    stated, longer = ({label: own for label in labels if (own := _minutes(label, more))} for more in (0, 60))
    return longer if len(longer) > 1 and fill_the_week(longer.values()) else stated


def typed_hours(text: str) -> tuple[int, ...]:
    """The hours of the week in "Mon-Fri 07-19; Sat 07-13"."""
    parts = [_minutes(part.strip()) for part in text.split(";") if part.strip()]
    hours = sorted({minute // 60 for part in parts for minute in part})
    if not (parts and all(parts)) or len(frozenset().union(*parts)) != 60 * len(hours):
        raise InputError(_('"{text}" is not a range of whole hours, such as "07-19" or "Mon-Fri 07-19".', text=text))
    return tuple(hours)


def usual_minutes(label: str, stated: Mapping[str, Minutes]) -> Minutes:
    """The stated minutes, or else those that a name such as "night" suggests."""
    start, end = _USUAL_HOURS.get(common_name(label), (0, 0))
    return stated.get(label) or (_daily(60 * start, 60 * end) if start != end else frozenset())


def fill_the_week(shifts: Iterable[Minutes]) -> bool:
    shifts = list(shifts)
    return sum(map(len, shifts)) == len(WEEK) == len(frozenset().union(*shifts))


def _positions(plain: str, *patterns: re.Pattern[str]) -> set[int]:
    return {at for pattern in patterns for match in pattern.finditer(plain) for at in range(*match.span())}


def _plain(text: str) -> str:
    """Folded letter by letter, so that a match's position holds in the text as written."""
    text = re.sub(r"(?<=[\dh ])[ñû](?= ?\d)", "-", text)  # a dash that was read in another code page
    return "".join((fold(letter) or " ")[0] for letter in text.replace("_", " ").replace("°", "o"))


def _minutes(label: str, more: int = 0) -> Minutes:
    """Empty where the label does not say."""
    plain = _plain(label)
    days = _days(plain)
    if clock := _clock(plain):
        return _daily(clock[0], clock[1] + more, days or range(7))
    return _daily(0, DAY, days) if days and is_shift(label) and not _has_part(plain) else frozenset()


def _has_part(plain: str) -> bool:
    return bool(_PART.search(_WORKDAYS.sub("", plain)) or _NUMBERED.search(plain))


def _clock(plain: str) -> tuple[int, int] | None:
    if re.search(r"\d-\d\d-\d", plain) or not (match := _CLOCK.search(plain)):  # Excel makes a date of 6-12
        return None
    start, end = _time(*match.groups()[:3]), _time(*match.groups()[3:])
    if start is None or end is None:
        return None
    return start - (start % 10 == 1), end + (end % 10 == 9)  # 07:00-18:59, or 07:01-19:00


def _time(hours: str, minutes: str | None, half: str | None) -> int | None:
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    time = 60 * hour + int(minutes or 0)
    return time if time <= DAY else None


def _days(plain: str) -> frozenset[int]:
    days = set(range(5) if _WORKDAYS.search(plain) else ()) | set((5, 6) if _WEEKEND.search(plain) else ())
    for first, last in _DAYS.findall(plain):
        start, end = int(_WEEKDAYS[first]), int(_WEEKDAYS[last or first])
        days |= {(start + step) % 7 for step in range((end - start) % 7 + 1)}
    return frozenset(days)


@lru_cache(maxsize=64)
def _daily(start: int, end: int, days: Iterable[int] = range(7)) -> Minutes:
    """A shift that passes midnight belongs to the day on which it starts."""
    length = (end - start) % DAY or DAY
    return frozenset((day * DAY + start + minute) % len(WEEK) for day in days for minute in range(length))
