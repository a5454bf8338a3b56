"""The constant complex error of the bundled gain plugin, in Python."""

import numpy as np
from numpy.typing import NDArray

import visibias


class Gain(visibias.Plugin):  # type: ignore[misc, unused-ignore]
    """A gain 1 + g for each feed."""

    name = "python-gain"
    version = "1.0.0"

    rms: float = visibias.parameter("rms of abs(g)", example=0.1, minimum=0, amplitude=True)

    def jones(self, request: visibias.Request) -> NDArray[np.complex128]:
        real, imaginary = request.rng("g").standard_normal((2, len(self.setup.names), 2, 1))
        return np.asarray(np.eye(2) * (1 + self.rms * (real + 1j * imaginary) / np.sqrt(2)))


if __name__ == "__main__":
    visibias.serve(Gain)
