"""A colour space fitted to the picture, for any number of channels."""

import numpy as np

SAMPLES = 20_000  # pixels that it is measured on


def principal_axes(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, the axes as rows, and the variances along them, of (N, C) ``pixels``, largest first.

    The axes are orthogonal, and scaled so that the first component of a grey picture is its grey level.
    """
    samples = pixels[:: len(pixels) // SAMPLES | 1].T.astype(np.float64, order="C")
    mean = samples.mean(axis=1)
    samples -= mean[:, None]
    variances, axes = np.linalg.eigh(np.einsum("cn,dn->cd", samples, samples) / samples.shape[1])
    return mean.astype(np.float32), (axes.T[::-1] / np.sqrt(len(mean))).astype(np.float32), variances[::-1]
