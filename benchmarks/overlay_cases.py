"""Logos and subtitles of many kinds, drawn over clean footage, with the pixels that they cover.

Subtitles are set by libass, through ``ffmpeg``, and mostly in typefaces that the network was not trained on.
Debian has them in fonts-roboto-unhinted, fonts-open-sans, fonts-oxygen, fonts-wqy-microhei, fonts-nanum,
fonts-hosny-amiri and fonts-noto-core.
"""

import random
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

RATE, FRAMES = 25, 100
COVERED = 32  # of 255: the opacity from which a pixel counts as the overlay's

Layers = Callable[[int, int, int], Iterator[np.ndarray]]  # from a count, height and width to RGBA frames


@dataclass(frozen=True)
class Logo:
    design: str  # badge, word, thin, panel or stamp
    size: float  # of the frame's height
    opacity: float = 1
    stays: str = "always"  # or "briefly", "fading" or "moving"
    corner: tuple[int, int] = (0, 1)  # down and across

    def __call__(self, count: int, height: int, width: int) -> Iterator[np.ndarray]:
        for index in range(count):
            drawn, share = np.array(self._drawn(round(self.size * height), index // RATE)), index / count
            strength = {"briefly": 0.25 <= share < 0.8, "fading": min(share - 0.1, 0.95 - share) / 0.08}
            drawn[..., 3] = drawn[..., 3] * self.opacity * np.clip(strength.get(self.stays, 1), 0, 1)
            across = self.corner[1] ^ (self.stays == "moving" and share >= 0.5)
            gap = height // 18
            top = height - gap - drawn.shape[0] if self.corner[0] else gap
            left = width - gap - drawn.shape[1] if across else gap
            layer = np.zeros((height, width, 4), np.uint8)
            layer[top : top + drawn.shape[0], left : left + drawn.shape[1]] = drawn
            yield layer

    def _drawn(self, size: int, second: int) -> Image.Image:
        unit = 3 * size
        sheet = Image.new("RGBA", (12 * unit, 2 * unit))
        draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(0.7 * unit)
        middle = unit // 2
        if self.design == "badge":
            draw.regular_polygon(
                (middle, middle, middle), 6, fill=(30, 90, 220), outline="white", width=unit // 14
            )
            draw.text((1.1 * unit, middle), "TV5", "white", font, "lm", stroke_width=unit // 40)
        elif self.design == "word":
            draw.text((9, middle), "NOVA", (250, 210, 40), font, "lm", stroke_width=unit // 20)
        elif self.design == "thin":
            draw.text((9, middle), "@some.channel", "white", font, "lm")
        elif self.design == "panel":
            draw.rectangle((0, 0, 6 * unit, unit), (15, 25, 70))
            draw.text((middle, middle), f"RIO 2-1 OSL  :{48 + second}", "white", font, "lm")
        else:
            text = f"2019-07-04 18:32:{17 + second}"
            draw.text((9, middle), text, "white", font, "lm", stroke_width=unit // 16, stroke_fill="black")
        return sheet.crop(sheet.getbbox()).reduce(3)


_WORDS = {
    "latin": "I you we never told them about the house, it was only Sunday. What? just go quickly jump Élise",
    "cyrillic": "я ты мы никогда не говорили им про дом, это было вчера. Что? иди быстро Женя",
    "greek": "εγώ εσύ ποτέ δεν είπαμε για το σπίτι, ήταν μόνο Κυριακή. Τι; πήγαινε γρήγορα",
    "chinese": "我们 从来 没有 告诉 他们 那所 房子， 只是 一个 星期天 什么？ 快走",
    "japanese": "わたしは あの家の ことを 話して いない。 ただの 日曜日 ホテル なに？ 早く",
    "korean": "우리는 그 집에 대해 말한 적이 없어요. 그냥 일요일 뭐라고? 빨리 가",
    "arabic": "نحن لم نخبرهم أبدا عن المنزل كان يوم الأحد فقط ماذا اذهب بسرعة",
    "hindi": "हमने उन्हें घर के बारे में कभी नहीं बताया रविवार था क्या जल्दी जाओ",
    "thai": "เรา ไม่เคย บอก พวกเขา เรื่อง บ้าน วันอาทิตย์ อะไร ไปเร็ว",
}


@dataclass(frozen=True)
class Subtitles:
    script: str
    font: str
    size: float  # of the frame's height
    colours: tuple[str, str] = ("FFFFFF", "000000")  # letters and outline, as BBGGRR or AABBGGRR
    outline: float = 0.06  # of the size
    shadow: float = 0
    is_boxed: bool = False
    place: int = 2  # as on a keypad
    fade: int = 0  # milliseconds

    def __call__(self, count: int, height: int, width: int) -> Iterator[np.ndarray]:
        if not subprocess.run(["fc-list", self.font.replace("-", r"\-")], capture_output=True).stdout:
            raise SystemExit(f"The font {self.font} is not installed. {__file__} names its package.")
        Path("captions.ass").write_text(self._script(count / RATE, height, width), "utf-8")
        for black, white in zip(
            *(self._over(each, count, height, width) for each in ("black", "white")), strict=True
        ):
            opacity = 255 - cv2.subtract(white, black)[..., 1]
            yield np.dstack([cv2.divide(black, cv2.merge([opacity] * 3), scale=255), opacity])

    @staticmethod
    def _over(colour: str, count: int, height: int, width: int) -> Iterator[np.ndarray]:
        source = f"color={colour}:{width}x{height}:{RATE},format=rgb24,ass=captions.ass"
        line = [
            "ffmpeg",
            "-v",
            "error",
            "-f",
            "lavfi",
            "-i",
            source,
            "-frames:v",
            str(count),
            "-f",
            "rawvideo",
            "-",
        ]
        with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
            while frame := process.stdout.read(3 * height * width):
                yield np.frombuffer(frame, np.uint8).reshape(height, width, 3)

    def _script(self, seconds: float, height: int, width: int) -> str:
        size, (ink, edge), chance = self.size * height, self.colours, random.Random(str(self))
        lines = [
            f"[Script Info]\nScriptType: v4.00+\nPlayResX: {width}\nPlayResY: {height}\n[V4+ Styles]",
            "Format: Name, Fontname, Fontsize, PrimaryColour, OutlineColour, BackColour, BorderStyle, "
            "Outline, Shadow, Alignment, MarginL, MarginV",
            f"Style: A,{self.font},{size},&H{ink},&H{edge},&H40000000,{3 if self.is_boxed else 1},"
            f"{self.outline * size},{self.shadow * size},{self.place},{width // 12},{height // 20}",
            "[Events]\nFormat: Start, End, Style, Text",
        ]
        start = chance.choice([0, 0.2])
        while start < seconds - 0.7:
            end = start + chance.uniform(0.6, 1.4) + self.fade / 500
            rows = (
                chance.sample(_WORDS[self.script].split(), chance.randint(1, 6))
                for _ in range(chance.randint(1, 2))
            )
            text = rf"{{\fad({self.fade},{self.fade})}}" + r"\N".join(map(" ".join, rows))
            times = (f"0:{time // 60:02.0f}:{time % 60:05.2f}" for time in (start, end))
            lines.append(f"Dialogue: {','.join(times)},A,{text}")
            start = end + chance.choice([0, 0, 0.08, 0.3])
        return "\n".join(lines)


CAR, BAG = "overlays/car/clean.mp4", "overlays/bag/clean.mp4"
BMX, TENNIS = "track/bmx-trees.mp4", "track/tennis.mp4"
BIRD, BUNNY, FILM = "clips/cockatoo.mp4", "clips/bigbuckbunny.mp4", "dust/old-film.mp4"

# A name, the footage, and what is drawn over it. A name that says so gets letterbox bars.
LOGOS: dict[str, tuple[str, Layers]] = {
    "badge": (BMX, Logo("badge", 0.1)),
    "badge at 50%": (BMX, Logo("badge", 0.1, 0.5)),
    "word at 30%": (BIRD, Logo("word", 0.1, 0.3, corner=(1, 0))),
    "word at 70%": (TENNIS, Logo("word", 0.14, 0.7, corner=(1, 1))),
    "thin at 60%": (BAG, Logo("thin", 0.06, 0.6, corner=(1, 1))),
    "score box": (BMX, Logo("panel", 0.07, corner=(0, 0))),
    "score box at 80%": (CAR, Logo("panel", 0.08, 0.8, corner=(1, 0))),
    "time stamp": (BAG, Logo("stamp", 0.06, corner=(1, 1))),
    "comes and goes": (CAR, Logo("badge", 0.12, stays="briefly")),
    "fades, at 60%": (BMX, Logo("word", 0.1, 0.6, "fading", (1, 0))),
    "changes corner": (BAG, Logo("badge", 0.09, stays="moving")),
    "across a letterbox": (CAR, Logo("badge", 0.14)),
    "slow scene": (BUNNY, Logo("badge", 0.1, corner=(1, 1))),
}
SUBTITLES: dict[str, tuple[str, Layers]] = {
    "Latin, small": (BMX, Subtitles("latin", "Roboto", 0.045)),
    "Latin, large and yellow": (
        TENNIS,
        Subtitles("latin", "Open Sans Extrabold", 0.12, ("00FFFF", "000000")),
    ),
    "Latin, shadow only": (BAG, Subtitles("latin", "Oxygen-Sans", 0.06, outline=0, shadow=0.06)),
    "Latin, on a box": (BMX, Subtitles("latin", "Roboto", 0.06, outline=0.15, is_boxed=True)),
    "Latin, on a clear box": (
        CAR,
        Subtitles("latin", "Roboto", 0.07, ("FFFFFF", "60000000"), 0.15, is_boxed=True),
    ),
    "Latin, fading": (BAG, Subtitles("latin", "Open Sans", 0.07, fade=250)),
    "Latin, dark, at the left": (BIRD, Subtitles("latin", "Roboto", 0.06, ("000000", "FFFFFF"), place=1)),
    "Cyrillic, at the top": (CAR, Subtitles("cyrillic", "Open Sans", 0.08, ("FFFF00", "400000"), place=8)),
    "Greek, in a letterbox": (FILM, Subtitles("greek", "Roboto", 0.065, outline=0)),
    "Chinese, slow scene": (BUNNY, Subtitles("chinese", "WenQuanYi Micro Hei", 0.065)),
    "Japanese, blue outline": (
        BMX,
        Subtitles("japanese", "WenQuanYi Micro Hei", 0.07, ("FFFFFF", "C04000"), 0.1),
    ),
    "Korean, red": (BAG, Subtitles("korean", "NanumMyeongjo", 0.07, ("2020FF", "FFFFFF"), shadow=0.05)),
    "Arabic": (CAR, Subtitles("arabic", "Amiri", 0.17, outline=0.03)),
    "Hindi, green": (TENNIS, Subtitles("hindi", "Noto Serif Devanagari", 0.11, ("40FF40", "000000"), 0.05)),
    "Thai": (BIRD, Subtitles("thai", "Noto Serif Thai", 0.08, outline=0.04, shadow=0.04)),
}


def encode(path: Path, frames: Iterator[np.ndarray]) -> Path:
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", RATE, {"crf": "20", "preset": "veryfast"})
        for index, frame in enumerate(frames):
            if index == 0:
                stream.height, stream.width = frame.shape[:2]
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "rgb24")))
        container.mux(stream.encode(None))
    return path


def decode(path: Path, count: int | None = None) -> np.ndarray:
    with av.open(str(path)) as container:
        return np.stack(
            [frame.to_ndarray(format="rgb24") for frame in islice(container.decode(video=0), count)]
        )


def clean_frames(name: str, footage: Path) -> np.ndarray:
    frames = decode(footage, FRAMES)
    if "letterbox" in name:
        bar = frames.shape[1] // 8
        frames[:, :bar] = frames[:, -bar:] = 0
    return frames


def overlaid(frames: np.ndarray, layers: Layers, path: Path) -> np.ndarray:
    """Write ``frames`` under the ``layers`` to ``path``, and return the pixels that these cover."""
    covered = np.zeros(frames.shape[:3], bool)

    def blended() -> Iterator[np.ndarray]:
        for index, (frame, layer) in enumerate(zip(frames, layers(*covered.shape), strict=True)):
            covered[index] = layer[..., 3] >= COVERED
            opacity = layer[..., 3] * np.float32(1 / 255)
            yield cv2.blendLinear(np.ascontiguousarray(layer[..., :3]), frame, opacity, 1 - opacity)

    encode(path, blended())
    return covered
