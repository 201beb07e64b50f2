"""Getting SAM 2.1 onto this machine, and into memory."""

import io
import json
import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from inpaint.core.errors import InpaintError, InputError
from inpaint.core.progress import Callback, Progress, Stage

MODEL = "facebook/sam2.1-hiera-tiny"
REVISION = "de431c4043854a71d8101e17995dfe596bf101a5"
FOLDER_VARIABLE = "INPAINT_OBJECT_MODEL"
_FILES = ("config.json", "model.safetensors")
_BYTES = 156_000_000


def is_installed() -> bool:
    return all(find_spec(name) for name in ("torch", "transformers"))


def load_model(callback: Callback) -> Any:
    """The library's ``Sam2VideoModel``. Only the first call on a machine needs the network."""
    if not is_installed():
        raise InputError(
            "--select and --keep-object need PyTorch and Transformers. Install the objects extra, or run: "
            "pip install torch 'transformers==5.27.*' (docs/objects.md has the smaller CPU build). "
            "Without them, use --box, or --track in a clip."
        )
    named = os.environ.get(FOLDER_VARIABLE)
    if named and not all(Path(named, name).is_file() for name in _FILES):
        raise InputError(
            f"{FOLDER_VARIABLE} is {named}. Name a folder with {' and '.join(_FILES)} of {MODEL}."
        )
    folder = Path(named) if named else _downloaded(callback)
    callback(Progress("loading the model", kind=Stage.READING))
    try:
        return _loaded(folder)
    except Exception as error:  # each library has its own for a damaged file
        advice = f"Copy {MODEL} there anew" if named else f"Delete {folder.parents[1]} to download it again"
        reason = str(error).partition("\n")[0].rstrip(".")
        raise InpaintError(f"Cannot load the model in {folder}: {reason}. {advice}.") from error


def _downloaded(callback: Callback) -> Path:
    from huggingface_hub import hf_hub_download, try_to_load_from_cache
    from tqdm import tqdm

    words, cancelled = f"downloading {MODEL}, {_BYTES // 10**6} MB, once only", []

    class Bar(tqdm):
        def __init__(self, **given: Any) -> None:
            super().__init__(initial=given.get("initial", 0), file=io.StringIO())

        def update(self, count: float = 1) -> None:
            self.n += count
            try:
                callback(Progress(words, min(self.n, _BYTES), _BYTES, kind=Stage.CONNECTING))
            except Exception as error:
                cancelled.append(error)
                raise

    for name in _FILES:
        if not isinstance(path := try_to_load_from_cache(MODEL, name, revision=REVISION), str):
            Bar().update(0)
            try:
                path = hf_hub_download(MODEL, name, revision=REVISION, tqdm_class=Bar)
            except Exception as error:  # those of the hub, of its HTTP client and of the disk share no base
                if cancelled:
                    raise
                raise InpaintError(
                    f"Cannot download {MODEL} from the Hugging Face hub ({type(error).__name__}). Check the "
                    f"network and the disk, and run again. Or copy its {' and '.join(_FILES)} to a folder, "
                    f"and name that in {FOLDER_VARIABLE}."
                ) from error
    return Path(path).parent


@cache
def _loaded(folder: Path) -> Any:
    from safetensors.torch import load_file
    from transformers import Sam2VideoConfig, Sam2VideoModel

    # Not `from_pretrained`, which prints, and makes up any weights that the file lacks.
    weights, config = load_file(folder / _FILES[1]), json.loads((folder / _FILES[0]).read_bytes())
    config.pop("memory_attention_rope_theta", None)  # the default, under a name that earns a warning
    model = Sam2VideoModel(Sam2VideoConfig.from_dict(config))
    model.load_state_dict(weights)
    return model.eval().requires_grad_(False)
