"""Telling captions from lettering in the scene."""

from collections.abc import Iterable
from dataclasses import dataclass

from inpaint.core.boxes import Box, enclosing
from inpaint.finders.footage import Footage
from inpaint.finders.subtitles.letters import Letters
from inpaint.finders.subtitles.settings import SubtitleSettings
from inpaint.finders.subtitles.watch import End, Line

_LOW = 0.7  # of the height: below this, centred type is seldom anything but a caption


@dataclass(eq=False)
class Caption:
    """Lines in one ink that stand together, and come and go together."""

    lines: list[Line]

    @property
    def main(self) -> Line:
        return max(self.lines, key=lambda line: line.letters.strokes)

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
) -> list[Caption]:
    """Those that speak for themselves, and those in their style. ``is_vouched`` if the user said where."""
    longest = footage.count if is_vouched else footage.frames_in(settings.longest_seconds)
    groups = _grouped((line for line in lines if len(line.frames) <= longest), footage, settings)
    sure = {group for group in groups if _is_caption(group, footage, settings, is_vouched=is_vouched)}
    styles: list[Caption] = []
    for group in groups:
        if group in sure and not any(_is_alike(group, style, settings) for style in styles):
            styles.append(group)
    return [
        group
        for group in groups
        if group in sure
        or (
            _may_be_caption(group, footage, settings)
            and any(_is_alike(group, each, settings) for each in styles)
        )
    ]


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


def _is_title_card(caption: Caption, footage: Footage, settings: SubtitleSettings) -> bool:
    return caption.box.shape[0] > settings.tallest_caption * footage.shape[0]


def _is_caption(caption: Caption, footage: Footage, settings: SubtitleSettings, *, is_vouched: bool) -> bool:
    line, box, (height, width) = caption.main, caption.box, footage.shape
    letters, alone = line.letters, line.ends.count(End.ALONE)
    shortest = min(footage.frames_in(settings.shortest_seconds), footage.count)
    if letters.odds < settings.sure_odds or len(line.frames) < shortest:
        return False
    if all(End.MOVES in each.ends for each in caption.lines):
        return False
    is_long = sum(each.letters.strokes for each in caption.lines) >= settings.words
    if is_vouched:
        return is_long or alone > 0
    if _is_title_card(caption, footage, settings):
        return False
    is_low = box.bottom > _LOW * height
    if abs(box.left + box.right - width) / 2 > settings.off_centre * width:
        return is_long and (alone == 2 or (alone == 1 and is_low and letters.scene_moves))
    is_plain = is_low and letters.is_set_off and letters.lightest - letters.darkest > settings.plain_contrast
    is_plain &= box.top > (1 - settings.tallest_caption) * height
    if not is_long:
        return is_plain and letters.strokes > 2 and alone + letters.scene_moves >= 2
    # If it lasts exactly as long as a still shot, as a sign does, it must look like nothing but a caption.
    return alone > 0 or letters.scene_moves or (is_plain and End.UNCLEAR not in line.ends)


def _may_be_caption(caption: Caption, footage: Footage, settings: SubtitleSettings) -> bool:
    line = caption.main
    if _is_title_card(caption, footage, settings):
        return False
    if End.MOVES in line.ends and End.ALONE not in line.ends:
        return False
    # What lasts exactly as long as a still shot may be a sign, so its letters must leave no doubt.
    is_timed = End.ALONE in line.ends or line.letters.scene_moves
    least_odds = settings.sure_odds / 2 if is_timed else settings.sure_odds
    is_cut_short = line.frames.start == 0 or line.frames.stop == footage.count
    is_lasting = is_cut_short or len(line.frames) > footage.frames_in(settings.steady_seconds)
    return is_lasting and line.letters.odds > least_odds and line.ends != (End.UNCLEAR,) * 2


def _is_alike(caption: Caption, style: Caption, settings: SubtitleSettings) -> bool:
    box, model, height = caption.box, style.box, style.main.letters.height
    is_centred = abs(box.left + box.right - model.left - model.right) < 3 * height
    return (
        _have_one_ink(caption.main.letters, style.main.letters, settings)
        and 0.5 < caption.main.letters.height / height < 2
        and min(abs(box.bottom - model.bottom), abs(box.top - model.top)) < 2 * height
        and (is_centred or abs(box.left - model.left) < height)
    )
