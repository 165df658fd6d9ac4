"""Checking a recording's signals, and putting them in the form that a system was fitted on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from pdrlib._support._checks import check_choice
from pdrlib._support._resample import resample
from pdrlib.recording import Recording, Truth, require_gravity, require_rate
from pdrlib.systems._system import checked

Sensor = Literal["acc", "gyr", "mag"]


def shared_sensors(
    wanted: Sequence[str], allowed: Sequence[Sensor], recordings: Sequence[Recording]
) -> tuple[Sensor, ...]:
    """Those of the ``wanted`` sensors that every recording has."""
    if isinstance(wanted, str) or "acc" not in wanted:
        raise ValueError(f"sensors must be a list that includes 'acc', not {wanted!r}.")
    for sensor in wanted:
        check_choice("sensor", sensor, allowed)
    shared = set(wanted).intersection(*(each.sensors for each in recordings))
    return tuple(sensor for sensor in allowed if sensor in shared)


def signals_of(
    recording: Recording, sensors: Sequence[Sensor], *, least_hz: float, least_s: float
) -> Recording:
    """The recording with only these sensors and no truth, or an error if it cannot be used."""
    require_gravity(checked(recording))
    require_rate(recording, least_hz, "This system")
    if recording.duration_s < least_s:
        raise ValueError(f"{recording!r} is shorter than the {least_s:g} s that this system needs.")
    if not 4 < (typical := np.median(recording.magnitude())) < 50:
        raise ValueError(
            f"The acceleration must be in m/s² and include gravity, so its magnitude should be "
            f"about 10, but in {recording!r} it is typically {typical:.3g}."
        )
    used = {sensor: recording.signal(sensor) for sensor in sensors}
    return replace(
        recording, acc=used["acc"], gyr=used.get("gyr"), mag=used.get("mag"), truth=Truth()
    )


def on_clock(signals: Recording, rate_hz: float, duration_s: float) -> Recording:
    """The signals at another rate, for so long from their first sample."""
    samples = int(duration_s * rate_hz + 1e-6)
    if (signals.rate_hz, len(signals)) == (rate_hz, samples):
        return signals
    clock_s = np.arange(samples) / rate_hz
    new = {s: resample(signals.time_s, getattr(signals, s), clock_s) for s in signals.sensors}
    return replace(signals, acc=new["acc"], rate_hz=rate_hz, gyr=new.get("gyr"), mag=new.get("mag"))
