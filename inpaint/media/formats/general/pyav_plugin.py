"""imageio's plugin for FFmpeg. It is in a file of its own because importing it loads PyAV."""

from typing import Any

from imageio.plugins.pyav import PyAVPlugin


class OnePicture(PyAVPlugin):
    def set_encoder_options(self, options: dict[str, str]) -> None:
        stream: Any = self._video_stream
        stream.codec_context.options = options

    def close(self) -> None:
        """Without the collection of garbage, which is for filters, and takes longer than reading a frame."""
        if self._container is not None:
            self._container.close()
        self.request.finish()
