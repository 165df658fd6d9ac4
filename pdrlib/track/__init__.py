"""From steps and headings to positions."""

from pdrlib.track._foot_axes import align_foot, one_axis_lengths_m
from pdrlib.track._heading import Heading, estimate_heading
from pdrlib.track._position import dead_reckon, position_at
from pdrlib.track._stance import detect_stance
from pdrlib.track._zupt import FootTrack, NotFootMountedError, track_foot

__all__ = [
    "FootTrack",
    "Heading",
    "NotFootMountedError",
    "align_foot",
    "dead_reckon",
    "detect_stance",
    "estimate_heading",
    "one_axis_lengths_m",
    "position_at",
    "track_foot",
]
