"""A long run under Atheris, which follows the parsers' coverage. It keeps each new kind of fault in FOLDER.

python -m tests.media.fuzz pictures|clips FOLDER CPU_SECONDS
"""

import importlib
import os
import pkgutil
import random
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import atheris

LIMITS = ["-timeout=60", "-rss_limit_mb=2000", "-max_len=65536", "-verbosity=0"]


def instrument():
    with atheris.instrument_imports(include=["inpaint.media"], enable_loader_override=False):
        media = importlib.import_module("inpaint.media")
        for module in pkgutil.walk_packages(media.__path__, "inpaint.media."):
            importlib.import_module(module.name)


def main(kind, folder, seconds):
    importlib.import_module("inpaint.media.formats.jpeg.entropy")  # Numba cannot compile instrumented code
    instrument()
    from tests.media.fuzz import harness, samples

    (corpus := Path(folder, kind).absolute()).mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    warnings.simplefilter("ignore")
    for name in {"pictures": samples.PICTURES, "clips": samples.CLIPS}[kind]:
        assert harness.exercise(samples.sample(name), 0), name
        (corpus / name).write_bytes(samples.sample(name) + b"\0")
    outcomes, end = Counter(), time.process_time() + float(seconds)

    def mutate(data, size, seed):
        """An input is a file, and then one byte that picks the output."""
        dice = random.Random(seed)
        content = atheris.Mutate(data[:-1], size - 1) if seed % 4 == 0 else harness.altered(data[:-1], dice)
        return content[: size - 1] + dice.randbytes(1)

    def attempt(data):
        try:
            outcomes["result" if harness.exercise(data[:-1], sum(data[-1:])) else "refusal"] += 1
        except Exception as error:
            own = [each for each in traceback.extract_tb(error.__traceback__) if "inpaint" in each.filename]
            place = f"{Path(own[-1].filename).stem}-{own[-1].lineno}" if own else "harness"
            outcomes[fault := f"fault-{type(error).__name__}-{place}"] += 1
            if outcomes[fault] <= 3:
                Path(f"{fault}-{kind}-{outcomes[fault]}").write_bytes(data)
                traceback.print_exc()
        if outcomes.total() % 1000 == 0:
            print(dict(outcomes), flush=True)
        if time.process_time() > end:
            print(dict(outcomes), flush=True)
            os._exit(any(name.startswith("fault") for name in outcomes))  # libFuzzer would report sys.exit

    atheris.Setup([sys.argv[0], str(corpus), *LIMITS], attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
