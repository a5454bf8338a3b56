"""A plugin that misbehaves as its first argument says."""

import ctypes
import sqlite3
import sys
import threading

import numpy as np

import visibias

HABIT = sys.argv[1]

if HABIT == "prints":
    print("loading", end="")


class Unruly(visibias.Plugin):
    """A gain, and a bad habit."""

    name = "unruly"
    version = "1.0.0"
    gain: float = visibias.parameter("error of gain", default=0.1, amplitude=True)

    def configure(self):
        self.database = sqlite3.connect(":memory:")  # raises if another thread uses it
        if HABIT == "refuses":
            raise visibias.ParameterError("gain", "is not to my taste")

    def jones(self, request):
        self.database.execute("select 1")
        match HABIT:
            case "prints":
                print("x" * 200_000)
            case "raises":
                return {}["missing"]
            case "rambles":
                raise ValueError("é\udcff" * 100_000 + " the cause")
            case "exits":
                sys.exit("giving up")
            case "crashes":
                ctypes.string_at(0)
            case "hangs":
                print("stuck", flush=True)
                threading.Event().wait()
        return np.tile((1 + self.gain) * np.eye(2), (len(self.setup.names), 1, 1))

    def visibility(self, request):
        return request.values


visibias.serve(Unruly)
