"""Reading a plan that a person may have edited. An error names the entry, and says what to write."""

import json
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Any

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.core.choices import Holes
from inpaint.core.errors import InputError
from inpaint.core.spellings import parse_box, parse_time
from inpaint.media.subject import Subject
from inpaint.plan.archive import Arrays, read_archive, with_arrays
from inpaint.plan.entries import Entry
from inpaint.plan.fills import Fill, fills_of_arrays
from inpaint.plan.marks import FACTS, Doubt, Mark, MarkKind
from inpaint.plan.material import difference_from
from inpaint.plan.names import PLAN_VERSION, archive_beside
from inpaint.plan.patterns import Pattern
from inpaint.plan.plan import Plan, joined
from inpaint.plan.times import frames_of

_LARGEST = 1 << 26  # bytes; a larger file is not a plan
_Types = dict[str, type | tuple[type, ...]]
_PLAN: _Types = {
    "plan_version": int,
    "marks": list,
    "time": (list, str),
    "holes": str,
    "fill": str,
    "masks": str,
    "input": dict,
}
_PLACE: _Types = {"box": (list, str), "time": (list, str), "page": int}
_MARK: _Types = _PLACE | FACTS | {"kind": str, "use": bool, "doubt": str, "doubts": list}
_MARK |= {"dilate": int, "within": list, "unblend": bool, "mask": str}
_LEARNED: _Types = {"kind": str, "box": list, "size": list, "use": bool, "learned": str, "note": str}
_WORDS = {int: "a whole number", bool: "true or false, with no quotes", str: "text in quotes"}
_WORDS |= {list: "a list in [ ]", dict: "an entry in { }", float: "a number"}


def read_plan(path: Path, subject: Subject) -> Plan:
    stored = load_plan(path)
    if difference := difference_from(stored.get("input", {}), subject):
        raise InputError(
            f"{path} was made for {stored['input'].get('name', 'other material')}: {difference}. "
            'Make a plan for this input, or delete the plan\'s "input" line to apply it all the same.'
        )
    reader = _Reader(path, stored, subject)
    marks: list[Mark] = []
    patterns: list[Pattern] = []
    for number, entry in enumerate(stored["marks"], 1):
        kind = entry.get("kind") if isinstance(entry, dict) else None
        with _within(f"{path}, entry {number}" + (f" ({kind})" if isinstance(kind, str) else "")):
            if isinstance(entry, dict) and "learned" in entry:
                patterns += reader.patterns(entry)
            else:
                marks += reader.marks(entry)
    with _within(str(path)):
        holes = _choice(Holes, "holes", stored) if "holes" in stored else None
        return Plan(tuple(marks), reader.limits(), holes, reader.fills(), tuple(patterns))


def load_plan(path: Path) -> Entry:
    """Its JSON, checked as far as that can be done without the input."""
    try:
        with path.open("rb") as file:
            stored = json.loads(file.read(_LARGEST), object_pairs_hook=_Pairs)  # it knows UTF-16 and the BOM
    except OSError as error:
        raise InputError(f"Cannot read the plan {path}: {error.strerror}.") from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. "
            "Check the commas, quotes and brackets there and at the end of the line before."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{path} is not JSON in UTF-8. Save it as UTF-8, or make one with --save-plan."
        ) from None
    if not isinstance(stored, dict) or not {"plan_version", "marks"} <= stored.keys():
        raise InputError(
            f'{path} is not a plan, which has "plan_version" and "marks". Make one with --save-plan.'
        )
    if isinstance(version := stored["plan_version"], int) and version > PLAN_VERSION:
        raise InputError(f"{path} is a plan of version {version}, from a later inpaint. Upgrade to open it.")
    with _within(str(path)):
        if version != PLAN_VERSION:
            raise InputError(f'"plan_version" is {json.dumps(version)}. Write {PLAN_VERSION}.')
        return _checked(stored, _PLAN, ["marks"])


class _Pairs(dict):
    """JSON allows a key twice, and Python would take the last in silence."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]


class _Reader:
    def __init__(self, path: Path, stored: Entry, subject: Subject) -> None:
        self._stored, self._subject = stored, subject
        self._archive = (
            path.parent / Path(stored["masks"]).name if "masks" in stored else archive_beside(path)
        )

    def limits(self) -> tuple[range, ...] | None:
        if (given := self._stored.get("time")) is None:
            return None
        is_one = isinstance(given, str) or (len(given) == 2 and not any(map(_is_span, given)))
        return joined(map(self._frames, [given] if is_one else given))

    def fills(self) -> tuple[Fill, ...]:
        """They are pixels of one picture, and are of no use for another, or for a copy of another depth."""
        stored, subject = self._stored, self._subject
        if (
            "fill" not in stored
            or not {"size", "thumbnails"} <= stored.get("input", {}).keys()
            or subject.unit
        ):
            return ()
        advice = 'or delete the plan\'s "fill" to fill its holes anew.'
        arrays, color = self._arrays("fill", stored["fill"], "steps", advice), subject.picture(0).still.color
        fits = (arrays["colors"].dtype, arrays["colors"].shape[1:]) == (color.dtype, color.shape[2:])
        return fills_of_arrays(arrays) if fits else ()

    def marks(self, given: object) -> Iterator[Mark]:
        """One, unless it is for all of a document's pages."""
        entry = _checked(given, _MARK, ["kind", "box"])
        if entry.get("dilate", 0) < 0:
            raise InputError('"dilate" is negative. Give a number of pixels from 0.')
        if not all(isinstance(each, list | str) for each in entry.get("within", ())):
            raise InputError('"within" is not a list of boxes. Write [[X, Y, W, H]].')
        if "start" in entry:
            parse_box('"start"', entry["start"])
        for box, frames in self._places(entry):
            doubts = [Doubt(entry["doubt"], box, frames)] if entry.get("doubt") else []
            for each in (
                _checked(each, _PLACE | {"reason": str}, ["reason", "box"])
                for each in entry.get("doubts", ())
            ):
                doubts += [Doubt(each["reason"], *place) for place in self._places(each)]
            mark = Mark(
                _choice(MarkKind, "kind", entry),
                box,
                frames,
                use=entry.get("use", True),
                dilate=entry.get("dilate", 0),
                within=tuple(self._box("within", each, frames.start) for each in entry.get("within", ())),
                doubts=tuple(doubts),
                facts={key: value for key, value in entry.items() if key in FACTS},
            )
            yield self._with_mask(mark, entry) if "mask" in entry else mark

    def patterns(self, given: object) -> list[Pattern]:
        """One, unless it is switched off. Its box and size only tell a reader where it was seen."""
        entry = _checked(given, _LEARNED, ["kind", "learned"])
        kind, arrays = _choice(MarkKind, "kind", entry), {}
        with suppress(OSError, ValueError):
            arrays = self._groups.get(entry["learned"], {})
        if kind not in arrays:
            raise InputError(
                f"it is not in {self._archive}. Keep that file beside the plan, or learn it again."
            )
        return [Pattern.of_arrays(kind, arrays)] if entry.get("use", True) else []

    def _places(self, entry: Entry) -> Iterator[tuple[Box, range]]:
        subject = self._subject
        if isinstance(entry["box"], str) and "@" in entry["box"]:  # as the summary prints it
            if "time" in entry:
                raise InputError('it has a "time", and another after the @ in its "box". Delete one.')
            entry = entry | dict(zip(("box", "time"), entry["box"].split("@", 1), strict=True))
        if "page" in entry and (subject.clip or not 1 <= entry["page"] <= subject.count):
            raise InputError(f"{subject.name} has no page {entry['page']}.")
        if subject.clip or "time" in entry:
            yield self._box("box", entry["box"], 0), self._frames(entry.get("time", [None, None]))
            return
        for index in [entry["page"] - 1] if "page" in entry else range(subject.count):
            yield self._box("box", entry["box"], index), range(index, index + 1)

    def _box(self, key: str, given: object, index: int) -> Box:
        picture = self._subject.picture(index)
        return Box.of(parse_box(f'"{key}"', given).slices(picture.shape, picture.name, f'"{key}"'))

    def _frames(self, given: Any) -> range:
        if (clip := self._subject.clip) is None:
            raise InputError(f'"time" needs a clip, which {self._subject.name} is not. Delete it.')
        if given == [None, None]:
            return range(len(clip))
        name = f'"time" {json.dumps(given)}'
        ends = given if isinstance(given, list) and len(given) == 2 else [given]
        text = "-".join(
            "" if end is None else f"{end:.9f}" if isinstance(end, float) else str(end) for end in ends
        )
        try:
            span = parse_time(text)
        except InputError:
            raise InputError(
                f"{name} is not a start and a later end. Write seconds, as in [2.5, 10]."
            ) from None
        return frames_of(span, clip, name)

    def _arrays(self, key: str, name: str, part: str, advice: str) -> Arrays:
        """The group ``name``, which must have ``part`` to be what ``key`` needs."""
        try:
            arrays = self._groups.get(name, {})
        except OSError as error:
            raise InputError(
                f"its {key} is in {self._archive}, which cannot be read: {error.strerror}. "
                f"Keep that file beside the plan, {advice}"
            ) from None
        except ValueError:
            raise InputError(f"{self._archive} is damaged. Make the plan again, {advice}") from None
        if part not in arrays:
            raise InputError(f'{self._archive} has no {key} "{name}". Put the name back, {advice}')
        return arrays

    def _with_mask(self, mark: Mark, entry: Entry) -> Mark:
        advice = 'or delete the entry\'s "mask" to fill its whole box.'
        arrays = self._arrays("mask", entry["mask"], "boxes", advice)
        mark, shape = with_arrays(mark, arrays), self._subject.picture(mark.frames.start).shape
        assert mark.cover is not None
        boxes = [mark.cover.box, *([mark.matte.box] if mark.matte else [])]
        if any(overlap(each, whole_box(shape)) != each for each in boxes) or mark.cover.series.shape[
            2:
        ] not in ((), shape[2:]):
            raise InputError(f"its mask does not fit {self._subject.name}. Make the plan again, {advice}")
        return mark if entry.get("unblend") else replace(mark, matte=None)

    @cached_property
    def _groups(self) -> dict[str, Arrays]:
        return read_archive(self._archive)


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _checked(entry: object, types: _Types, needed: Collection[str]) -> Entry:
    """``entry`` without its nulls. A key that is misspelt must not pass for one that is left out."""
    if not isinstance(entry, _Pairs):
        raise InputError(f"{json.dumps(entry)[:40]} is not an entry. Write one in {{ }}, as the others are.")
    if entry.repeated:
        raise InputError(f'"{entry.repeated[0]}" stands twice. Delete one.')
    for key, value in entry.items():
        if key not in types:
            near = get_close_matches(key.lower(), types, 1)
            raise InputError(
                f'"{key}" means nothing here. ' + (f'Did you mean "{near[0]}"?' if near else "Delete it.")
            )
        kinds = kinds if isinstance(kinds := types[key], tuple) else (kinds,)
        if (
            type(value) not in kinds
            and not (dict in kinds and isinstance(value, dict))
            and (value is not None or key == "use")
        ):
            raise InputError(f'"{key}" is {json.dumps(value)[:40]}. Write {_WORDS[kinds[0]]}.')
    if absent := [key for key in needed if entry.get(key) is None]:
        raise InputError(f'"{absent[0]}" is missing.')
    return {key: value for key, value in entry.items() if value is not None}


def _choice(kind: Any, key: str, entry: Entry) -> Any:
    if entry[key] not in list(kind):
        raise InputError(f'"{key}" is "{entry[key]}". Use {", ".join(kind)}.')
    return kind(entry[key])


def _is_span(given: object) -> bool:
    return isinstance(given, list) or (isinstance(given, str) and "-" in given)
