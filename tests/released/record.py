"""What a release offers, in a form that can be stored.

To record a release, run this with that release's Python, in an empty folder, and with a link to ``tests``
alone on the path: ``python -m tests.released.record FOLDER``.
"""

import inspect
import json
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import typer

import inpaint
from inpaint.cli.app import app
from tests.support.clips import pan, write_video
from tests.support.overlays import during, lettering, overlay, scenery
from tests.support.pictures import hole_mask, save, scene

RESUMED = {"box": "8,8,10,8", "find": "subtitles", "quality": "fast", "resume": True}


def _photo():
    given = {"mask": save("m.png", hole_mask()), "box": "5%,2,4,4", "mask_color": "red"}
    return save("a.png", scene()), given | {"reference": save("b.png", scene(seed=1)), "estimate": True}


def _array():
    np.save("a.npy", scene(12, 12))
    return "a.npy", {"sample_ratio": 0.6, "tucker_rank": "2,2,2", "method": "ihtr", "max_iter": 5}


def _scan():
    pixels = scene(96, 128) // 2
    pixels[8::30, 8::30] = pixels[9::30, 8::30] = pixels[8::30, 9::30] = pixels[9::30, 9::30] = 255
    return save("scan.png", pixels), {"find": "dust", "sensitivity": "high", "within": "0,0,100,90"}


def _broadcast():
    frames = scenery(20)
    overlay(frames, lettering("We never told them", (112, 110), 16, outline="black"), during(5, 15, 20))
    overlay(frames, lettering("TV5", (186, 24)))
    return write_video("tv.mp4", frames), {"find": ["logo", "subtitles"], "quality": "fast"}


def _walk():
    frames = pan(4, step=0)
    for index, frame in enumerate(frames):
        frame[16:32, 20 + 2 * index : 32 + 2 * index] = 255, 0, 0
    source = write_video("walk.mp4", frames)
    given = {"track": "22,16,12,16", "track_at": 0.04, "time": "0-1", "quality": "fast"}
    return source, given | {"reference": source}


JOBS = {"photo": _photo, "array": _array, "scan": _scan, "broadcast": _broadcast, "walk": _walk}


def flags_of(name):
    options = typer.main.get_command(app).commands[name].params
    return {
        flag: "flag" if each.is_flag else "values" if each.multiple else "value"
        for each in options
        if each.param_type_name == "option"
        for flag in each.opts
    }


def signature_of(name):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(getattr(inpaint, name)).parameters.values()
    ]


def outline(value, path=""):
    """The path and the JSON type of everything in a report that is not null, and that is promised to stay."""
    if isinstance(value, dict):
        parts = {key: each for key, each in value.items() if key not in ("details", "settings", "warnings")}
        keys = {f"{path}.{key}" for key in value if key != "note"}
        return keys.union(*(outline(each, f"{path}.{key}") for key, each in parts.items() if key != "note"))
    if isinstance(value, list):
        return {f"{path}: list"}.union(*(outline(each, f"{path}[]") for each in value))
    return set() if value is None else {f"{path}: {type(value).__name__}".replace(": int", ": float")}


def _record(folder):
    names = [name for name in inpaint.__all__ if not name.endswith("Error")]
    jobs = {}
    for name, job in JOBS.items():
        source, given = job()
        report = inpaint.fill_file(source, **given)
        jobs[name] = {"outline": sorted(outline(report)), "settings": report["settings"]}
    surface = {
        "commands": {name: flags_of(name) for name in typer.main.get_command(app).commands},
        "signatures": {name: signature_of(name) for name in names},
        "stages": {"names": [each.name for each in type(inpaint.Progress("").kind)]},
        "jobs": jobs,
    }
    groups = (
        f' "{group}": {{\n' + ",\n".join(f"  {json.dumps({k: v})[1:-1]}" for k, v in rows.items()) + "\n }"
        for group, rows in surface.items()
    )
    (folder / "surface.json").write_text("{\n" + ",\n".join(groups) + "\n}\n")


def _interrupt(folder):
    def stop(progress):
        if progress.kind.name == "FILLING_FRAMES" and progress.done > 140:
            raise KeyboardInterrupt

    Path("run").mkdir()
    with suppress(KeyboardInterrupt):
        source = write_video("run/in.mp4", pan(200, 32, 32, step=1))
        inpaint.fill_file(source, "run/out.mp4", callback=stop, **RESUMED)
    shutil.make_archive(str(folder / "interrupted"), "zip", "run")


if __name__ == "__main__":
    _record(Path(sys.argv[1]))
    _interrupt(Path(sys.argv[1]))
