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

from ._jobs import estimate, forecast, run, simulate, sweep, tolerance
from ._parameters import parameter
from ._pattern import Pattern, PatternRequest
from ._plugin import Needs, ParameterError, Plugin
from ._program import InputError
from ._requests import BaselineRequest, Offsets, Request, VisibilityRequest
from ._result import Result, load
from ._serve import serve
from ._setup import Beam, Channel, Season, Setup, Site
from ._version import __version__

__all__ = [
    "BaselineRequest",
    "Beam",
    "Channel",
    "InputError",
    "Needs",
    "Offsets",
    "ParameterError",
    "Pattern",
    "PatternRequest",
    "Plugin",
    "Request",
    "Result",
    "Season",
    "Setup",
    "Site",
    "VisibilityRequest",
    "__version__",
    "estimate",
    "forecast",
    "load",
    "parameter",
    "run",
    "serve",
    "simulate",
    "sweep",
    "tolerance",
]
