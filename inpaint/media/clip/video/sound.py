"""Converting sound that a container cannot hold, or cannot keep in step, as it is."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import av
import numpy as np
from av.container import OutputContainer

_BITS_PER_CHANNEL = 96_000  # a second; transparent in all the lossy codecs
_MOST_BITS = {"mp2": 384_000, "ac3": 640_000}  # a second
_USUAL_RATE = 48_000  # where the codec cannot take the source's own
_JITTER = 0.005  # seconds; timestamps are rounded, so sound that is this near its time is left where it is


class SoundConverter:
    """Adds a track in ``codec`` to ``output``. Call it with each packet of ``source``, and then with None.

    With ``span``, the container has no times for sound, so pauses within that span become silence.
    """

    def __init__(
        self, output: OutputContainer, source: Any, codec: str, span: tuple[Fraction, Fraction] | None
    ) -> None:
        self._decoder, self._span = source.codec_context, span
        rates = [_USUAL_RATE] if output.format.name == "mxf" else av.Codec(codec, "w").audio_rates
        self._rate, self._channels = self._decoder.sample_rate, self._decoder.layout.nb_channels
        if not (self._rate and self._channels):
            raise ValueError("the track is empty")
        self._rate = self._rate if not rates or self._rate in rates else _USUAL_RATE
        self.stream: Any = output.add_stream(codec, rate=self._rate)
        encoder: Any = self.stream.codec_context
        encoder.layout = f"{self._channels}c"  # the usual layout for that many, which every encoder knows
        encoder.bit_rate = min(_BITS_PER_CHANNEL * self._channels, _MOST_BITS.get(codec, 2**31))
        encoder.time_base = Fraction(1, self._rate)
        self.spoilt = 0  # packets that could not be decoded
        self._resampler: Any = None
        self._input: tuple[str, str, int] | None = None
        self._next = None if span is None else 0  # the number of the sample that is due

    def __call__(self, packet: av.Packet | None) -> Iterator[av.Packet]:
        try:
            frames = self._decoder.decode(packet)
        except av.FFmpegError:  # a recording begins and ends in the middle of a packet, and may lose some
            frames, self.spoilt = [], self.spoilt + 1
        for frame in frames:
            if self._input != (kind := (frame.format.name, frame.layout.name, frame.sample_rate)):
                yield from self._drain()  # a broadcast may go from stereo to surround and back
                self._input = kind
                self._resampler = av.AudioResampler("flt", self.stream.codec_context.layout, self._rate)
            for converted in self._resampler.resample(frame):
                yield from self._placed(converted)
        if packet is None:
            yield from self._drain()
            yield from self.stream.encode(None)

    def _drain(self) -> Iterator[av.Packet]:
        for converted in self._resampler.resample(None) if self._resampler else ():
            yield from self._placed(converted)

    def _placed(self, frame: av.AudioFrame) -> Iterator[av.Packet]:
        samples, origin = frame.to_ndarray().reshape(-1, self._channels), self._span[0] if self._span else 0
        due = (self._next or 0) if frame.time is None else round((frame.time - origin) * self._rate)
        if self._next is None:
            self._next = max(due, 0)
        elif abs(due - self._next) < _JITTER * self._rate and self._next:
            due = self._next
        if self._span:
            last = min(due, round((self._span[1] - origin) * self._rate))
            while self._next < last:
                silence = np.zeros((min(last - self._next, self._rate), self._channels), np.float32)
                yield from self._encoded(silence, self._next)
        yield from self._encoded(
            samples[max(0, self._next - due) :], self._next if self._span else max(due, self._next)
        )

    def _encoded(self, samples: np.ndarray, first: int) -> list[av.Packet]:
        if not len(samples):
            return []
        layout = self.stream.codec_context.layout.name
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples).reshape(1, -1), "flt", layout)
        frame.sample_rate, frame.pts, frame.time_base = self._rate, first, Fraction(1, self._rate)
        self._next = first + len(samples)
        return self.stream.encode(frame)
