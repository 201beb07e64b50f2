"""The pipeline's steps for a clip that is done in pieces, where they differ from those of any other."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.errors import InpaintError, InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage
from inpaint.core.result import joined_methods
from inpaint.media.clip.destination import Joinable
from inpaint.media.clip.seeking import MiscountError, Reader, open_reader
from inpaint.media.clip.splice.codecs import SpliceError
from inpaint.media.clip.splice.write import SplicedVideo, spliced
from inpaint.media.subject import Subject
from inpaint.pipeline.checkpoint import Checkpoints, Note, kept_folder, passing_folder, remove
from inpaint.pipeline.clip import StreamedClip
from inpaint.pipeline.job import Job, Workers
from inpaint.pipeline.pieces.cut import Piece, cut, cut_span, piece_count
from inpaint.pipeline.pieces.identity import identity_of
from inpaint.pipeline.pieces.maker import Maker, Recipe, make_piece
from inpaint.pipeline.pieces.search import kept_search
from inpaint.plan.marks import Findings

_MISCOUNTED = "miscounted"  # an empty entry: an earlier run found that the video's frames must be counted


class PiecedClip(StreamedClip):
    """For any of ``--resume``, ``workers`` and ``--copy-unchanged``."""

    def __init__(self, job: Job, workers: Workers | None) -> None:
        super().__init__(job)
        self._workers = workers
        self._spliced: SplicedVideo | None = None

    def check(self) -> None:
        super().check()
        if self.options.copy_unchanged:
            with self._unless_unsafe():
                self._spliced = spliced(self.destination, self.options)

    @contextmanager
    def _unless_unsafe(self) -> Iterator[None]:
        try:
            yield
        except SpliceError as reason:
            self._spliced = None
            self.outcome.warnings.append(
                f"--copy-unchanged copied nothing of {self.path}: {reason}. Every frame was encoded."
            )

    @contextmanager
    def working(self) -> Iterator[None]:
        job = self.job
        folder = (kept_folder if job.resume else passing_folder)(job.output)
        name = identity_of(job, self.clip, self.destination) if job.resume else "pieces"
        self._checkpoints = Checkpoints(folder.absolute() / name)
        if job.resume and folder.is_dir() and not self._checkpoints.folder.is_dir():
            self.outcome.warnings.append(
                f"The pieces kept for {job.output} were of another input, other options or another version, "
                "so the work began again."
            )
        self._trusted = self._checkpoints.entries()
        try:
            with super().working():
                self._checkpoints.open()
                yield
        except (OSError, InpaintError) as error:
            if not job.resume or isinstance(error, InputError) or not self._checkpoints.entries():
                raise
            cause = f"Cannot write {job.output}: {error.strerror}." if isinstance(error, OSError) else error
            raise InpaintError(
                f"{cause} The finished pieces are kept in {folder}: run the same command to go on."
            ) from error
        finally:
            if not job.resume:
                remove(folder)
            with suppress(OSError):  # they go only if they are empty
                self._checkpoints.folder.rmdir()
                folder.rmdir()

    def _check_input(self) -> None:
        """What was kept since the last check may be of the other input, and must not be found again."""
        entries = self._checkpoints.entries()
        try:
            super()._check_input()
        except InputError:
            for entry in entries - self._trusted:
                remove(entry)
            raise
        self._trusted = entries

    def _search(self, subject: Subject, options: Options, callback: Callback) -> Findings:
        if self.job.resume:
            return kept_search(self._checkpoints, subject, options, callback)
        return super()._search(subject, options, callback)

    def write(self, path: Path) -> None:
        if self._workers and not self._workers.can_see(
            [self.clip.files[0].absolute(), self._checkpoints.folder]
        ):
            self._workers = None  # they can still be sent the chunks
        if self._spliced:
            with self._unless_unsafe():
                self._write_in_pieces(self._spliced, path)
                return
        if piece_count(len(self.clip)) < 2 or not (self.job.resume or self._workers):
            super().write(path)
        elif isinstance(self.destination, Joinable):
            self._write_in_pieces(self.destination, path)
        else:
            super().write(path)
            if self.job.resume:
                self.outcome.warnings.append(
                    f"{self.job.output} cannot be written in pieces, so --resume kept none. "
                    "A video file or a folder of frames can."
                )

    def _write_in_pieces(self, destination: Joinable, path: Path) -> None:
        try:
            recipe, notes = self._pieces(destination, counted=self._checkpoints.get(_MISCOUNTED) is not None)
        except MiscountError:
            self._checkpoints.put(_MISCOUNTED, lambda _: {})
            recipe, notes = self._pieces(destination, counted=True)

        def entries() -> Iterator[tuple[Path, list[str]]]:
            for done, (piece, note) in enumerate(notes.items()):
                self._callback(Stage.WRITING.at(done, len(notes)))
                yield self._checkpoints.folder / recipe.name_of(piece), note["written"]

        destination.join(entries(), path)
        if self._spliced:
            self._spliced.verify(path, recipe.reader, self._callback)
        self.destination = destination
        # That no fill will show is true of the clip only if it is true of every piece that has one.
        filled = [note["warnings"] for note in notes.values() if note["method"] != "none"] or [[]]
        self._note_written(
            len(recipe.reader.timeline), [each for each in filled[0] if all(each in own for own in filled)]
        )
        methods = joined_methods(note["method"] for note in notes.values())
        self.outcome.method = "+".join(sorted(methods.split("+")))
        self.outcome.warnings += [each for note in notes.values() for each in note["fill_warnings"]]
        self._doubt(
            (index, reason, Box(*box)) for note in notes.values() for index, reason, box in note["misfits"]
        )

    def _pieces(self, destination: Joinable, *, counted: bool) -> tuple[Recipe, dict[Piece, Note]]:
        """Make those that are not yet kept, and return the notes of all in their order."""
        reader = open_reader(self.clip, self._callback, counted=counted)
        recipe = Recipe(reader, self.missing, self.retouches, self.options, destination, self._checkpoints)
        pieces = self._cut(reader)
        notes: dict[Piece, Note] = {}

        def keep(piece: Piece, note: Note | None) -> None:
            entry = self._checkpoints.folder / recipe.name_of(piece)
            if note is not None and destination.fits(entry):
                notes[piece] = note
            else:
                remove(entry)

        def progress(under_way: int = 0) -> None:
            done, total = (sum(len(piece.frames) for piece in each) for each in (notes, pieces))
            self._callback(Stage.FILLING_FRAMES.at(done + under_way, total))

        for piece in pieces:
            keep(piece, self._checkpoints.get(recipe.name_of(piece)))
            self._callback(Stage.READING.at())
        self.outcome.details |= {"pieces": len(pieces), "pieces_reused": len(notes)}
        if self._workers:
            progress()
            sent = replace(recipe, reader=reader.from_anywhere())
            with closing(
                self._workers.each(make_piece, sent, [each for each in pieces if each not in notes])
            ) as results:
                for piece, note in results:
                    self._check_input()
                    keep(piece, note)
                    progress()
        # After the workers, only a piece that does not fit is left.
        with closing(Maker(recipe, progress, self._mapper)) as maker:
            for piece in (each for each in pieces if each not in notes):
                notes[piece] = maker.make(piece)
                self._check_input()
        return recipe, {piece: notes[piece] for piece in pieces}

    def _cut(self, reader: Reader) -> list[Piece]:
        count, indices = len(self.clip), np.arange(len(reader.timeline))
        damaged = self.missing.shares.take(indices, mode="clip") > 0
        length = math.ceil(count / piece_count(count, skips=reader.skips))
        if not self._spliced:
            return cut(damaged, length)
        spans = self._spliced.plan(reader, self.missing.changes.take(indices, mode="clip"))
        length = length if self.job.resume or self._workers else count
        return [piece for span in spans for piece in cut_span(span, damaged, length)]
