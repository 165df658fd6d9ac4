"""From steps and headings to positions."""

from pdrlib.track._stance import detect_stance
from pdrlib.track._zupt import FootTrack, NotFootMountedError, track_foot

__all__ = ["FootTrack", "NotFootMountedError", "detect_stance", "track_foot"]
