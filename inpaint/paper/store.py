"""Finished runs on disk, from which an interrupted experiment resumes.

Each run is one JSON file, named after what was run. The first trial on a picture also has a PNG file.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from inpaint.completion.step import Settings
from inpaint.core.errors import InputError
from inpaint.core.values import cast_like
from inpaint.core.version import __version__
from inpaint.media.atomic import atomic_output
from inpaint.paper.runs import Measurement, Run

SCHEMA_VERSION = 1


@dataclass(frozen=True)
class Store:
    folder: Path

    def load(self, run: Run) -> Measurement | None:
        """The stored measurement, or None if the run has to be made, as when its file is damaged."""
        path = self._path(run, ".json")
        try:
            record = json.loads(path.read_text("utf-8"))
            later = record["schema_version"] > SCHEMA_VERSION
            measurement = None if later else _measurement(record)
            if measurement and _has_picture(run):
                self.picture(run)
        except (OSError, ValueError, KeyError, TypeError):
            return None
        if later:
            raise InputError(f"{path} is from a later version of inpaint. Upgrade, or choose another folder.")
        return measurement

    def save(self, run: Run, measurement: Measurement, estimate: np.ndarray) -> None:
        if _has_picture(run):
            with atomic_output(self._path(run, ".png"), overwrite=True) as temporary:
                Image.fromarray(cast_like(estimate, np.dtype(np.uint8))).save(temporary)
        record = {"schema_version": SCHEMA_VERSION, "inpaint_version": __version__, **asdict(measurement)}
        with atomic_output(self._path(run, ".json"), overwrite=True) as temporary:
            temporary.write_text(json.dumps(record, allow_nan=False) + "\n", "utf-8")

    def picture(self, run: Run) -> np.ndarray:
        with Image.open(self._path(run, ".png")) as image:
            return np.asarray(image)

    def _path(self, run: Run, suffix: str) -> Path:
        case = run.case
        parts = [
            "astronaut" if case.picture else "noisy" if case.noisy else "random",
            "x".join(map(str, case.shape)),
            "rank" + "-".join(map(str, case.rank)),
            f"sr{case.ratio:g}",
            run.contender.name,
            *([f"tau{run.tau:g}"] if run.tau != Settings.tau else []),
            *(["traced"] if run.traced else []),
            f"seed{run.seed}",
            f"trial{run.trial}",
        ]
        return self.folder / ("_".join(parts) + suffix)


def _has_picture(run: Run) -> bool:
    return run.case.picture and run.trial == 0


def _measurement(record: dict) -> Measurement:
    return Measurement(
        iterations=int(record["iterations"]),
        stop_reason=str(record["stop_reason"]),
        rank=[int(own) for own in record["rank"]],
        relative_error=float(record["relative_error"]),
        nrmse=float(record["nrmse"]),
        seconds=float(record["seconds"]),
        errors=[float(error) for error in record["errors"]],
    )
