"""How large may each instrumental error of a CMB polarization interferometer be?

`run`, `tolerance`, `forecast`, `sweep`, `simulate` and `estimate` are the program's commands.
Each gives a `Result`, and `load` opens a stored one.

    result = visibias.run("study.yaml", set={"draws": 20}, out="results")
    result["spectra"]["BB"]["alpha"]

A plugin models one error. It is a subclass of `Plugin` with parameters and a method for each stage of

    V_jk = INT d2x J_j G_j(x - d_j) S(x) G_k(x - d_k)^H J_k^H exp(-2 pi i u_jk.x)

that it perturbs: `pattern` (G), `pointing` (d), `jones` (J), or `baseline` or `visibility` (V).
Its script ends by calling `serve`, or the class itself is put in a study.
Units are SI and radians; visibilities are in uK sr.

    class Phase(visibias.Plugin):
        '''A random phase for each antenna.'''

        name = "phase"
        version = "1.0.0"
        rms: float = visibias.parameter("rms phase", unit="rad", example=0.01, amplitude=True)

        def jones(self, request: visibias.Request) -> np.ndarray:
            phase = self.rms * request.rng().standard_normal(len(self.setup.names))
            return np.exp(1j * phase)[:, None, None] * np.eye(2)

    if __name__ == "__main__":
        visibias.serve(Phase)
"""

from ._jobs import estimate as estimate
from ._jobs import forecast as forecast
from ._jobs import run as run
from ._jobs import simulate as simulate
from ._jobs import sweep as sweep
from ._jobs import tolerance as tolerance
from ._parameters import parameter
from ._pattern import Pattern, PatternRequest
from ._plugin import Needs, ParameterError, Plugin
from ._program import InputError as InputError
from ._requests import BaselineRequest, Offsets, Request, VisibilityRequest
from ._result import Result as Result
from ._result import load as load
from ._serve import serve
from ._setup import Beam, Channel, Season, Setup, Site
from ._version import __version__ as __version__

# A plugin's names alone: `from visibias import *` must not replace a script's `load`, `run` or `__version__`.
__all__ = [
    "BaselineRequest",
    "Beam",
    "Channel",
    "Needs",
    "Offsets",
    "ParameterError",
    "Pattern",
    "PatternRequest",
    "Plugin",
    "Request",
    "Season",
    "Setup",
    "Site",
    "VisibilityRequest",
    "parameter",
    "serve",
]
