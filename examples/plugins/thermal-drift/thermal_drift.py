#!/usr/bin/env python3
"""A visibias plugin: receiver gains that follow a logged temperature."""

import csv
import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import visibias


class ThermalDrift(visibias.Plugin):
    """Gains that drift with a logged temperature.

    Feed f of antenna j has the gain

        g(t) = exp((common + rms a_jf + i phase_rms b_jf) (T(t) - T_0))

    where a and b are standard normal, T is the log interpolated linearly, and T_0 is the
    temperature at which the array was calibrated.
    """

    name = "thermal-drift"
    version = "1.0.0"

    rms: float = visibias.parameter(
        "scatter of the feeds' temperature coefficients of gain",
        unit="1/K",
        default=0.0,
        example=0.01,
        minimum=0,
        amplitude=True,
        search=(1e-4, 1.0),
    )
    phase_rms: float = visibias.parameter(
        "scatter of the feeds' temperature coefficients of phase",
        unit="rad/K",
        default=0.0,
        example=0.02,
        minimum=0,
        amplitude=True,
        search=(1e-4, 1.0),
    )
    common: float = visibias.parameter(
        "temperature coefficient of gain that all feeds share",
        unit="1/K",
        default=0.0,
        example=-0.003,
        amplitude=True,
        search=(1e-4, 1.0),
    )
    log: Path = visibias.parameter(
        "CSV file with the columns time_s, from the start of the observation, and temperature_k",
        example=Path(__file__).resolve().with_name("temperature.csv"),
    )
    calibrated_at: float | None = visibias.parameter(
        "temperature at which the gains are 1; by default the mean over the observation",
        unit="K",
        minimum=0,
    )

    def configure(self) -> None:
        logged, temperature = read_log(self.log)
        times = self.setup.times
        if times[0] < logged[0] or times[-1] > logged[-1]:
            raise visibias.ParameterError(
                "log",
                f"{self.log} covers {logged[0]:g} to {logged[-1]:g} s, but the observation has samples from "
                f"{times[0]:g} to {times[-1]:g} s; give a longer log or a shorter observation",
            )
        sampled = np.interp(times, logged, temperature)
        self.warming = sampled - (sampled.mean() if self.calibrated_at is None else self.calibrated_at)

    def jones(self, request: visibias.Request) -> NDArray[np.complex128]:
        feeds = (len(self.setup.names), 2)
        coefficient = (
            self.common
            + self.rms * request.rng("gain").standard_normal(feeds)
            + 1j * self.phase_rms * request.rng("phase").standard_normal(feeds)
        )
        matrices = np.zeros((len(request.samples), *feeds, 2), dtype=np.complex128)
        matrices[..., [0, 1], [0, 1]] = np.exp(self.warming[request.samples, None, None] * coefficient)
        return matrices


def read_log(path: Path) -> tuple[list[float], list[float]]:
    """Return the times and the temperatures of a log, or blame the line that is wrong."""
    times: list[float] = []
    temperatures: list[float] = []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.DictReader(file, skipinitialspace=True)
        for row in rows:
            where = f"{path}:{rows.line_num}"
            try:
                time, temperature = float(row["time_s"]), float(row["temperature_k"])
            except (KeyError, TypeError, ValueError):
                time = temperature = math.nan
            if not (math.isfinite(time) and math.isfinite(temperature)):
                raise visibias.ParameterError("log", f"{where}: want numbers under time_s,temperature_k")
            if times and time <= times[-1]:
                raise visibias.ParameterError("log", f"{where}: time_s must rise from row to row")
            times.append(time)
            temperatures.append(temperature)
    if not times:
        raise visibias.ParameterError("log", f"{path} has no rows under its header")
    return times, temperatures


if __name__ == "__main__":
    visibias.serve(ThermalDrift)
