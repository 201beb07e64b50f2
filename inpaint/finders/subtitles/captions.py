"""Telling captions from lettering in the scene."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from inpaint.core.boxes import Box, enclosing
from inpaint.finders.footage import Footage
from inpaint.finders.lettering import is_lettering
from inpaint.finders.subtitles.letters import Letters
from inpaint.finders.subtitles.settings import SubtitleSettings
from inpaint.finders.subtitles.watch import End, Line

_BARELY = "This was taken for a caption, but it lasts as long as a still shot, and may be a sign."
_NEARLY = "This lettering is where captions are put, but it may belong to the scene."


@dataclass(eq=False)
class Caption:
    """Lines in one ink that stand together, and come and go together."""

    lines: list[Line]

    @property
    def main(self) -> Line:
        return max(self.lines, key=lambda line: line.letters.strokes)

    @property
    def timing(self) -> int:
        """How many signs of an overlay it shows: it comes alone, it goes alone, the scene moves behind it."""
        return self.main.ends.count(End.ALONE) + self.main.letters.scene_moves

    @property
    def box(self) -> Box:
        return enclosing(line.letters.box for line in self.lines)

    @property
    def frames(self) -> range:
        return range(
            min(line.frames.start for line in self.lines), max(line.frames.stop for line in self.lines)
        )


def captions_among(
    lines: Iterable[Line], footage: Footage, settings: SubtitleSettings, *, is_vouched: bool
) -> Iterator[tuple[Caption, bool, str | None]]:
    """Each with whether it is taken, and any doubt. ``is_vouched`` if the user said where."""
    longest = footage.count if is_vouched else footage.frames_in(settings.longest_seconds)
    groups = _grouped((line for line in lines if len(line.frames) <= longest), footage, settings)
    judge = _Judge(
        footage, settings, [group for group in groups if group.main.letters.is_printed], is_vouched
    )
    groups = [group for group in groups if judge.may_be_caption(group)]
    sure = {group for group in groups if judge.acts_as_caption(group) and judge.is_lettering(group)}
    styles: list[Caption] = []
    for group in groups:
        if group in sure and not any(_is_alike(group, style, settings) for style in styles):
            styles.append(group)
    for group in groups:
        if group in sure:
            is_single = not any(_is_alike(group, other, settings) for other in sure if other is not group)
            yield group, True, _BARELY if is_single and not (group.timing or is_vouched) else None
        elif any(_is_alike(group, each, settings) for each in styles) and judge.is_lettering(group):
            yield group, True, None
        elif judge.is_long(group) and judge.is_in_place(group) and judge.is_lettering(group):
            yield group, False, _NEARLY


@dataclass(frozen=True)
class _Judge:
    footage: Footage
    settings: SubtitleSettings
    printed: list[Caption]
    is_vouched: bool

    def may_be_caption(self, caption: Caption) -> bool:
        if End.MOVES in caption.main.ends and End.ALONE not in caption.main.ends:
            return False
        is_title_card = caption.box.shape[0] > self.settings.tallest_caption * self.footage.shape[0]
        return self.is_vouched or not (is_title_card or self._is_on_slide(caption))

    def acts_as_caption(self, caption: Caption) -> bool:
        """Whether it speaks for itself, with no other caption in its style."""
        letters, alone, settings = caption.main.letters, caption.main.ends.count(End.ALONE), self.settings
        is_centred = self._is_centred(caption)
        shortest = self.footage.frames_in(
            settings.shortest_seconds if is_centred else settings.shortest_aside
        )
        if len(caption.frames) < min(shortest, self.footage.count):
            return False
        if self.is_vouched:
            return self.is_long(caption) or alone > 0
        if not is_centred:
            return (
                self.is_long(caption)
                and alone > 0
                and alone + (self._is_low(caption) and letters.scene_moves) > 1
            )
        is_plain = self._is_low(caption) and letters.is_set_off
        is_plain &= letters.lightest - letters.darkest > settings.plain_contrast
        if not self.is_long(caption):
            return is_plain and caption.timing >= 2
        # If it lasts exactly as long as a still shot, as a sign does, it must look just like a caption.
        return caption.timing > 0 or is_plain

    def is_lettering(self, caption: Caption) -> bool:
        """Asked last, so that RapidOCR is loaded only if its answer matters."""
        letters, settings = caption.main.letters, self.settings
        if letters.picture is None or letters.odds < settings.least_odds:
            return letters.picture is None
        answer = is_lettering(letters.picture, letters.height)
        return letters.odds >= settings.sure_odds if answer is None else answer

    def is_long(self, caption: Caption) -> bool:
        return sum(each.letters.strokes for each in caption.lines) >= self.settings.words

    def is_in_place(self, caption: Caption) -> bool:
        return self._is_low(caption) and self._is_centred(caption)

    def _is_low(self, caption: Caption) -> bool:
        return caption.box.bottom > self.settings.low * self.footage.shape[0]

    def _is_centred(self, caption: Caption) -> bool:
        box, width = caption.box, self.footage.shape[1]
        return abs(box.left + box.right - width) / 2 <= self.settings.off_centre * width

    def _is_on_slide(self, caption: Caption) -> bool:
        """Where captions are put, print is a slide's only if it goes together with more of it higher up."""
        slack = self.footage.frames_in(self.settings.look_seconds)
        return caption.main.letters.is_printed and (
            not self.is_in_place(caption)
            or caption.box.top < (1 - self.settings.tallest_caption) * self.footage.shape[0]
            or any(
                not self._is_low(other)
                and abs(other.frames.stop - caption.frames.stop) <= slack
                and abs(other.frames.start - caption.frames.start) <= slack
                for other in self.printed
            )
        )


def _grouped(lines: Iterable[Line], footage: Footage, settings: SubtitleSettings) -> list[Caption]:
    groups: list[Caption] = []
    slack = footage.frames_in(settings.look_seconds)
    for line in sorted(lines, key=lambda line: (line.frames.start, line.letters.box)):
        joined = Caption([line])
        for group in groups[-settings.most_watched :]:
            apart = max(line.frames.start - group.frames.start, abs(line.frames.stop - group.frames.stop))
            if apart <= slack and any(
                _are_neighbours(line.letters, each.letters, settings) for each in group.lines
            ):
                joined.lines += group.lines
                groups.remove(group)
        groups.append(joined)
    return groups


def _are_neighbours(first: Letters, second: Letters, settings: SubtitleSettings) -> bool:
    one, other, height = first.box, second.box, max(first.height, second.height)
    down = max(one.top - other.bottom, other.top - one.bottom)
    across = max(one.left - other.right, other.left - one.right)
    is_near = across < 4 * height if down < 0 else down < 2 * height and across < 0
    return is_near and _have_one_ink(first, second, settings)


def _have_one_ink(first: Letters, second: Letters, settings: SubtitleSettings) -> bool:
    """Bare letters have the scene for their darkest part, so that need only be dark."""
    contrasts = sorted(each.lightest - each.darkest for each in (first, second))
    return abs(first.lightest - second.lightest) < settings.same_ink and contrasts[0] > 0.5 * contrasts[1]


def _is_alike(caption: Caption, style: Caption, settings: SubtitleSettings) -> bool:
    box, model, height = caption.box, style.box, style.main.letters.height
    is_centred = abs(box.left + box.right - model.left - model.right) < 3 * height
    return (
        abs(caption.main.letters.lightest - style.main.letters.lightest) < settings.same_ink
        and 0.5 < caption.main.letters.height / height < 2
        and min(abs(box.bottom - model.bottom), abs(box.top - model.top)) < 2 * height
        and (is_centred or abs(box.left - model.left) < height)
    )
