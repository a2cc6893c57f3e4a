"""A study's settings, from study.toml or from a sheet of keys and values."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

from engine.files.matching import loose
from engine.files.numbers import parse_number, reads_two_ways
from engine.files.report import Report, shown
from engine.files.tables import Table
from engine.messages import _, quoted
from engine.study import Model, Priority
from engine.study.parts import DEFAULT_TARGET_MINUTES
from engine.study.validation import model_problems

FORMAT = 1
_MODEL_KEYS = tuple(part.name for part in fields(Model))
_TRUTHS = {"true": True, "verdadeiro": True, "verdadero": True, "false": False, "falso": False}


@dataclass(frozen=True)
class Settings:
    name: str | None = None
    about: str = ""
    model: Model = field(default_factory=Model)
    priorities: tuple[Priority, ...] = ()
    choices: dict[str, str] = field(default_factory=dict)


def settings_from_toml(name: str, text: str, report: Report) -> Settings:
    try:
        return _Checker(name, report).settings(tomllib.loads(re.sub(r"\r+\n?", "\n", text)))
    except (ValueError, RecursionError) as error:
        sentence = _("This is not valid TOML ({error}). Correct that line; text goes in straight quotes.", error=error)
        report.problem(sentence, name)
        return Settings()


def settings_from_table(table: Table, report: Report) -> Settings:
    """A row for each key of study.toml. A priority's are `priority.NAME.responders` and `.target_minutes`."""
    found: dict[str, Any] = {}
    priorities: dict[str, dict[str, Any]] = {}
    pairs = [[*row, ""][:2] for row in table.rows]
    if table.header[0].lower() in ("format", "name", "about", *_MODEL_KEYS):  # a sheet without column names
        pairs.insert(0, [*table.header, ""][:2])
    for written, text in pairs:
        key = written.lower().removeprefix("model.")
        section, value = found, _typed(text)
        if match := re.fullmatch(r"priority\.(.+)\.(\w+)", written, re.IGNORECASE):
            section, key = priorities.setdefault(match[1], {"name": match[1]}), match[2].lower()
        elif key in _MODEL_KEYS:
            section = found.setdefault("model", {})
        elif key.startswith("choices."):
            section, key, value = found.setdefault("choices", {}), written[len("choices.") :], str(text)
        if key == "responders":
            value = [[name.strip() for name in tier.split(",")] for tier in text.split(">") if text]
        if not isinstance(section, dict) or key in section:
            report.problem(_('"{key}" is given twice. Keep one.', key=shown(written)), table.name)
        else:
            section[key] = str(text) if key in ("name", "about") else value
    return _Checker(table.name, report).settings({"priority": list(priorities.values())} | found)


def _typed(text: str) -> Any:
    number = None if reads_two_ways(text) else parse_number(text)
    if number is None:
        return _TRUTHS.get(loose(text), text.lower())
    return int(number) if number.is_integer() else number


@dataclass(frozen=True)
class _Checker:
    file: str
    report: Report

    def settings(self, found: dict[str, Any]) -> Settings:
        version = found.get("format", FORMAT)
        if type(version) is int and version > FORMAT:
            sentence = _(
                "This study is in format {found}, and this version of Ambuplan reads format {known}. Update Ambuplan.",
                found=version,
                known=FORMAT,
            )
            self.report.problem(sentence, self.file)
            return Settings()
        if type(version) is not int or version != FORMAT:
            self._wrong("format", version, "format = 1")
        found = self._known(found, ("format", "name", "about", "model", "priority", "choices"))
        model = Model(**self._known(self._get(found, "model", dict, {}, "[model]"), _MODEL_KEYS))
        for sentence in model_problems(model):
            self.report.problem(sentence, self.file)
        priorities = map(self._priority, self._get(found, "priority", list, [], "[[priority]]"))
        return Settings(
            self._get(found, "name", str, None, 'name = "SAMU Bauru"'),
            self._get(found, "about", str, "", 'about = "..."'),
            model,
            tuple(filter(None, priorities)),
            dict(_flattened(self._get(found, "choices", dict, {}, "[choices]"))),
        )

    def _priority(self, found: Any) -> Priority | None:
        name = found.get("name", "") if isinstance(found, dict) else ""
        if type(name) not in (str, int) or name == "":
            self._wrong("priority.name", name, '[[priority]] name = "urgent"')
            return None
        found = self._known(found, ("name", "responders", "target_minutes"))
        tiers = found.get("responders", [])
        if not isinstance(tiers, list) or not all(
            isinstance(tier, list) and all(isinstance(item, str) for item in tier) for tier in tiers
        ):
            self._wrong("responders", tiers, 'responders = [["ALS"], ["BLS"]]')
            tiers = []
        target = found.get("target_minutes", DEFAULT_TARGET_MINUTES)
        if type(target) not in (int, float) or not 0 < target < 1e308:
            self._wrong("target_minutes", target, "target_minutes = 12.5")
            target = DEFAULT_TARGET_MINUTES
        return Priority(str(name), tuple(map(tuple, tiers)), float(target))

    def _known(self, found: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
        for key in found:
            if key not in keys:
                sentence = _('"{key}" is not a setting here. Use {keys}.', key=shown(key), keys=quoted(keys))
                self.report.problem(sentence, self.file)
        return {key: value for key, value in found.items() if key in keys}

    def _get(self, found: dict[str, Any], key: str, kind: type, default: Any, example: str) -> Any:
        if key in found and not isinstance(found[key], kind):
            self._wrong(key, found[key], example)
            return default
        return found.get(key, default)

    def _wrong(self, key: str, value: Any, example: str) -> None:
        sentence = _(
            '{key} cannot be "{value}". Write it like this: {example}',
            key=key,
            value=shown(str(value)),
            example=example,
        )
        self.report.problem(sentence, self.file)


def _flattened(found: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """TOML reads the unquoted key a.b as a table within a table."""
    for key, value in found.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, str(value)
