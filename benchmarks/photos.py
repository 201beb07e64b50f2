"""inpaint beside its peers on a folder of undamaged photos: quality, time and memory.

    python -m benchmarks.photos FOLDER [--methods fast telea ...] [--plot FILE] [--whole] [--estimate]
                                       [--features] [--masks FOLDER]

The masks of NAME.png are NAME.png or NAME-KIND.png in FOLDER/masks or --masks, white where missing. A photo
with none gets six kinds of seeded damage. The peers are slow: keep the photos under a megapixel.
--features adds the feature distance, which needs `pip install torch transformers`.
"""

import argparse
import glob
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageOps

from benchmarks.damage import KINDS
from benchmarks.fillers import FILLERS, OURS, PEERS, TITLES, measure, ours
from benchmarks.tables import print_table
from inpaint.core.metrics import psnr, texture_ratio
from inpaint.review.estimate_picture import estimate_quality

SUFFIXES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp"}
_MOST_COLUMNS = 6  # kinds of damage: with more, only their mean is printed

Distance = Callable[[np.ndarray, np.ndarray, np.ndarray], float]  # of a result, its photo and its hole


class Case(NamedTuple):
    kind: str
    photo: np.ndarray
    missing: np.ndarray


class Score(NamedTuple):
    by_kind: dict[str, float]  # dB
    texture: float
    distance: float | None
    seconds: float  # for all cases
    megabytes: float

    @property
    def mean(self) -> float:
        return float(np.mean(list(self.by_kind.values())))


def read_cases(folder: Path, masks_folder: Path) -> Iterator[Case]:
    random = np.random.default_rng(0)
    for path in sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES):
        image = ImageOps.exif_transpose(Image.open(path))
        photo = np.array(image if image.mode == "L" else image.convert("RGB"))
        stem = glob.escape(path.stem)
        masks = sorted([*masks_folder.glob(f"{stem}.png"), *masks_folder.glob(f"{stem}-*.png")])
        for mask in masks:
            kind = mask.stem.removeprefix(f"{path.stem}-")
            yield Case(kind, photo, np.array(Image.open(mask).convert("L")) > 127)
        if not masks:
            yield from (Case(kind, photo, damage(photo.shape, random)) for kind, damage in KINDS.items())


def score(name: str, cases: list[Case], whole: bool, distance: Distance | None) -> Score:
    results, seconds, megabytes = measure(name, [(case.photo, case.missing) for case in cases])
    figures: dict[str, list[float]] = {case.kind: [] for case in cases}
    textures, distances = [], []
    for result, (kind, photo, missing) in zip(results, cases, strict=True):
        figures[kind].append(psnr(result, photo, 255, None if whole else missing))
        textures.append(texture_ratio(result, photo, missing))
        if distance:
            distances.append(distance(result, photo, missing))
    by_kind = {kind: float(np.mean(values)) for kind, values in figures.items()}
    mean_distance = float(np.mean(distances)) if distances else None
    return Score(by_kind, float(np.mean(textures)), mean_distance, sum(seconds), megabytes)


def print_scores(scores: dict[str, Score]) -> None:
    base = "balanced" if "balanced" in scores else next(iter(scores))
    kinds = list(scores[base].by_kind) if 1 < len(scores[base].by_kind) <= _MOST_COLUMNS else []
    judged = [] if scores[base].distance is None else ["Feature distance"]
    header = ["Method", *kinds, "Mean dB", "Texture ratio", *judged, "Seconds", f"× {base}", "Peak MB"]
    rows = (
        [
            TITLES[name],
            *(f"{own.by_kind[kind]:.2f}" for kind in kinds),
            *(f"{value:.2f}" for value in (own.mean, own.texture)),
            *(f"{own.distance:.3f}" for _ in judged),
            *(f"{value:.2f}" for value in (own.seconds, own.seconds / scores[base].seconds)),
            f"{own.megabytes:.0f}",
        ]
        for name, own in scores.items()
    )
    print_table(header, rows)


def print_estimates(cases: list[Case]) -> None:
    fill = partial(ours, "balanced")
    gaps: dict[str, list[float]] = {case.kind: [] for case in cases}
    for kind, photo, missing in cases:
        figure = estimate_quality(photo, missing, fill, seed=0)["psnr_missing"]
        if figure is not None:
            gaps[kind].append(abs(figure - psnr(fill(photo, missing), photo, 255, missing)))
    gaps["All"] = [gap for each in gaps.values() for gap in each]
    cells = [f"{np.mean(each):.2f}" if each else "no figure" for each in gaps.values()]
    print_table(["", *gaps], [["Mean distance of the estimate from the true hole PSNR, dB", *cells]])


def plot(scores: dict[str, Score], count: int, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((7.5, 4.4), dpi=110, layout="constrained")
    axes = figure.subplots()
    points = {name: (own.seconds / count, own.mean) for name, own in scores.items()}
    axes.plot(*np.reshape([points[name] for name in OURS if name in points], (-1, 2)).T, color="tab:blue")
    for name, point in points.items():
        axes.scatter(*point, color="tab:blue" if name in OURS else "dimgrey")
        offset = (0, -14) if name == "telea" else (0, 7)
        axes.annotate(TITLES[name], point, offset, textcoords="offset points", ha="center", fontsize=9)
    axes.set(xscale="log", xlabel="Seconds per picture", ylabel="Mean hole PSNR (dB)")
    axes.margins(0.13)
    axes.grid(alpha=0.3)
    figure.savefig(path)


def feature_distance(parser: argparse.ArgumentParser) -> Distance:
    try:
        from benchmarks.features import FeatureJudge
    except ModuleNotFoundError as error:
        parser.error(f"--features needs {error.name}: pip install torch transformers")
    return FeatureJudge().distance


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", nargs="+", choices=FILLERS, default=list(OURS | PEERS))
    parser.add_argument("--masks", type=Path, help="the folder of the masks, if it is not FOLDER/masks")
    parser.add_argument("--whole", action="store_true", help="PSNR of the whole picture, not of the hole")
    parser.add_argument("--estimate", action="store_true", help="also check the figure that --estimate gives")
    parser.add_argument("--features", action="store_true", help="also judge how wide holes look")
    parser.add_argument("--plot", type=Path, help="save a plot of quality against time")
    options = parser.parse_args()
    masks = options.masks or options.folder / "masks"
    cases = list(read_cases(options.folder, masks)) if options.folder.is_dir() else []
    if not cases:
        parser.error(f"{options.folder} is not a folder of photos")
    if absent := [title for name, title in TITLES.items() if name not in FILLERS]:
        print("Not installed:", ", ".join(absent))
    distance = feature_distance(parser) if options.features else None
    print(f"{len(cases)} cases")
    scores = {name: score(name, cases, options.whole, distance) for name in options.methods}
    print_scores(scores)
    if options.estimate:
        print_estimates(cases)
    if options.plot:
        plot(scores, len(cases), options.plot)


if __name__ == "__main__":
    main()
