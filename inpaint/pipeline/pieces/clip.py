"""The pipeline's steps for a clip that is done in pieces, where they differ from those of any other."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint.core.errors import InpaintError, InputError
from inpaint.core.progress import Callback, Stage
from inpaint.core.result import joined_methods
from inpaint.core.threads import Mapper
from inpaint.masks.clip import ClipMasks
from inpaint.masks.combine import Masks
from inpaint.media.clip.destination import Joinable
from inpaint.media.clip.seeking import MiscountError, open_reader
from inpaint.pipeline.checkpoint import Checkpoints, Note, kept_folder, passing_folder, remove
from inpaint.pipeline.clip import StreamedClip
from inpaint.pipeline.job import Job, Workers
from inpaint.pipeline.pieces.cut import Piece, cut, piece_count
from inpaint.pipeline.pieces.identity import identity_of
from inpaint.pipeline.pieces.maker import Maker, Recipe, make_piece
from inpaint.pipeline.pieces.search import kept_search

_MISCOUNTED = "miscounted"  # an empty entry: an earlier run found that the video's frames must be counted


class PiecedClip(StreamedClip):
    """For ``--resume``, for ``workers``, or for both."""

    def __init__(self, job: Job, masks: Masks, workers: Workers | None) -> None:
        super().__init__(job, masks)
        self._workers = workers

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
        with super().working():
            try:
                self._checkpoints.open()
                yield
            except (OSError, InpaintError) as error:
                if (
                    not job.resume
                    or isinstance(error, InputError)
                    or not any(self._checkpoints.folder.glob("*"))
                ):
                    raise
                cause = (
                    f"Cannot write {job.output}: {error.strerror}." if isinstance(error, OSError) else error
                )
                raise InpaintError(
                    f"{cause} The finished pieces are kept in {folder}: run the same command to go on."
                ) from error
            finally:
                if not job.resume:
                    remove(folder)
                with suppress(OSError):  # they go only if they are empty
                    self._checkpoints.folder.rmdir()
                    folder.rmdir()

    def _search(self, callback: Callback) -> ClipMasks:
        if self.job.resume and (self.options.find or self.options.track):
            return kept_search(self.clip, self.masks, self._checkpoints, callback)
        return super()._search(callback)

    def repair(self, callback: Callback, mapper: Mapper) -> None:
        super().repair(callback, mapper)
        self._callback, self._mapper = callback, mapper

    def write(self, path: Path) -> None:
        if self._workers and not self._workers.can_see(
            [self.clip.files[0].absolute(), self._checkpoints.folder]
        ):
            self._workers = None  # they can still be sent the chunks
        if piece_count(len(self.clip)) < 2 or not (self.job.resume or self._workers):
            super().write(path)
        elif isinstance(self.destination, Joinable):
            self._write_in_pieces(self.destination, path)
        else:
            super().write(path)
            self.outcome.warnings += [
                f"{self.job.output} cannot be written in pieces, so --resume kept none. "
                "A video file or a folder of frames can."
            ] * self.job.resume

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
        # That no fill will show is true of the clip only if it is true of every piece that has one.
        filled = [note["warnings"] for note in notes.values() if note["method"] != "none"] or [[]]
        self._note_written(
            len(recipe.reader.timeline), [each for each in filled[0] if all(each in own for own in filled)]
        )
        methods = joined_methods(note["method"] for note in notes.values())
        self.outcome.method = "+".join(sorted(methods.split("+")))
        self.outcome.warnings += [each for note in notes.values() for each in note["fill_warnings"]]

    def _pieces(self, destination: Joinable, *, counted: bool) -> tuple[Recipe, dict[Piece, Note]]:
        """Make those that are not yet kept, and return the notes of all in their order."""
        reader = open_reader(self.clip, self._callback, counted=counted)
        recipe = Recipe(
            reader, self.missing, self.masks.retouches, self.options, destination, self._checkpoints
        )
        damaged = self.missing.shares.take(np.arange(len(reader.timeline)), mode="clip") > 0
        pieces = cut(damaged, math.ceil(len(self.clip) / piece_count(len(self.clip), skips=reader.skips)))
        notes: dict[Piece, Note] = {}
        for piece in pieces:
            if (note := self._checkpoints.get(recipe.name_of(piece))) is not None:
                notes[piece] = note
            self._callback(Stage.READING.at())
        self.outcome.details |= {"pieces": len(pieces), "pieces_reused": len(notes)}
        wanted, done = [each for each in pieces if each not in notes], sum(len(each.frames) for each in notes)
        if self._workers:
            self._callback(Stage.FILLING_FRAMES.at(done, len(damaged)))
            sent = replace(recipe, reader=reader.from_anywhere())
            with closing(self._workers.each(make_piece, sent, wanted)) as results:
                for piece, note in results:
                    notes[piece], done = note, done + len(piece.frames)
                    self._callback(Stage.FILLING_FRAMES.at(done, len(damaged)))
        else:
            with closing(Maker(recipe, self._callback, self._mapper)) as maker:
                maker.done = done
                notes |= {piece: maker.make(piece) for piece in wanted}
        return recipe, {piece: notes[piece] for piece in pieces}
