"""Before a batch with ``--find logo`` or ``--find spots``: learning what its photos share."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from inpaint.batch.request import Request, Worklist
from inpaint.core.choices import Finding
from inpaint.core.errors import InpaintError
from inpaint.core.progress import Callback, Progress, Stage
from inpaint.finders.photos import is_photo
from inpaint.finders.spots.finder import learn_spots
from inpaint.finders.watermark.finder import learn_logos
from inpaint.media.contents import Kind, kind_of
from inpaint.media.still import Still, read_still
from inpaint.plan.write import write_patterns

_FEWEST, _MOST = 5, 32  # photos; more than that add little, and take time
_HELD = 60_000_000  # bytes of pixels that are kept, to save reading them again
_SAME_SCENE = 0.8  # correlation of two thumbnails' detail. What such photos share is their subject
_LEARNERS = {Finding.LOGO: learn_logos, Finding.SPOTS: learn_spots}


def learn(work: Worklist, request: Request, callback: Callback) -> tuple[Worklist, list[str]]:
    """The jobs with what was learned, and the warnings. A batch that is resumed learns the same again."""
    paths = sorted(job.inputs[0] for job in work.jobs + work.skipped)
    readers = _sample(paths, request.options.max_pixels)

    def sample() -> Iterator[Still]:
        for done, read in enumerate(readers):
            callback(Progress("learning what the photos share", done, len(readers), kind=Stage.FINDING))
            yield read()

    kinds = [each for each in request.options.find if each in _LEARNERS]
    learned = tuple(each for kind in kinds if len(readers) >= _FEWEST for each in _LEARNERS[kind](sample))
    warnings = []
    if 0 < len(readers) < _FEWEST:
        advice = (
            "Run each photo alone for the spots in its sky"
            if Finding.SPOTS in kinds
            else "Use --box or --find text"
        )
        warnings.append(
            f"There are too few photos to be sure of what they share: it takes {_FEWEST} of different "
            f"scenes, and there are {len(readers)}. So --find {' and '.join(kinds)} changes nothing. "
            f"{advice}, or add more."
        )
    if request.learned_plan and learned:
        write_patterns(request.learned_plan, learned)
    elif request.learned_plan:
        warnings.append(f"Nothing was learned, so {request.learned_plan} was not written.")
    return replace(work, jobs=[replace(job, learned=learned) for job in work.jobs]), warnings


def _sample(paths: list[Path], max_pixels: int) -> list[Callable[[], Still]]:
    """For each of some photos from all over the batch, a function that gives it."""
    readers: list[Callable[[], Still]] = []
    thumbnails: list[np.ndarray] = []
    held = 0
    for index in np.random.default_rng(0).permutation(len(paths))[: 4 * _MOST]:
        with suppress(InpaintError, OSError):  # the file's own job will say what is wrong
            if len(readers) == _MOST or kind_of(paths[index]) is not Kind.STILL:
                continue
            read = partial(read_still, paths[index], max_pixels)
            if is_photo(still := read()):
                thumbnail = _thumbnail(still)
                if all(np.vdot(thumbnail, each) < _SAME_SCENE for each in thumbnails):
                    thumbnails.append(thumbnail)
                    held += still.pixels.nbytes
                    readers.append(partial(replace, still) if held < _HELD else read)
    return readers


def _thumbnail(still: Still) -> np.ndarray:
    """Its slopes, of length 1 together. They are signs, so that a bold mark on plain ground counts little."""
    step = max(min(still.pixels.shape[:2]) // 256, 1)
    grey = np.nan_to_num(np.atleast_3d(still.color)[::step, ::step].mean(axis=2, dtype=np.float32))
    small = cv2.resize(grey, (32, 32), interpolation=cv2.INTER_AREA)
    signs = np.sign(np.diff(small, 2))
    return signs / (np.linalg.norm(signs) + 1e-6)
