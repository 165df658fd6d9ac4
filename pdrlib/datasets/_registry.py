"""What each public set is, where it comes from and which files it has."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import NamedTuple

from pdrlib.errors import PdrError

RIDI = "ridi"
_REPOSITORIES = "https://github.com/"
_RAW_FILES = "https://raw.githubusercontent.com/"


class DatasetError(PdrError):
    """A data set is unknown, missing or damaged, or could not be fetched."""


@dataclass(frozen=True, kw_only=True)
class DatasetInfo:
    """Facts about a data set that are known without having it.

    Attributes:
        name: What ``fetch`` and ``load`` call it.
        summary: Sensors, people and truth, in one line.
        credit: Whom to cite.
        terms: What its source says about use.
        source: The address that its files come from.
        download_bytes: Size of the download, which is also its size on disk; 0 if unknown.
        placements: Every placement in the set.
        default_placements: Those that ``load`` gives unless asked for others.
    """

    name: str
    summary: str
    credit: str
    terms: str
    source: str
    download_bytes: int
    placements: tuple[str, ...]
    default_placements: tuple[str, ...]

    @property
    def homepage(self) -> str:
        """Where a person can look at the set: its repository, or else ``source``."""
        repository = repository_of(self)
        return repository.address if repository else self.source

    def chosen_placements(self, placement: str | Sequence[str] | None) -> tuple[str, ...]:
        """The placements that an argument of ``load`` asks for."""
        if placement is None:
            return self.default_placements
        chosen = (placement,) if isinstance(placement, str) else tuple(dict.fromkeys(placement))
        if chosen == ("all",):
            return self.placements
        unknown = [place for place in chosen if place not in self.placements]
        if unknown or not chosen:
            problem = (
                f"has no placement {unknown[0]!r}" if unknown else "needs at least one placement"
            )
            raise DatasetError(
                f"{self.name} {problem}. Choose from {', '.join(self.placements)}, or 'all'."
            )
        return chosen


class Repository(NamedTuple):
    """A repository on GitHub, and the commit that a set is pinned to."""

    address: str
    name: str
    commit: str


def repository_of(dataset: DatasetInfo) -> Repository | None:
    """Where a set's files come from, or ``None`` if that is not GitHub."""
    if not dataset.source.startswith(_RAW_FILES):
        return None
    owner, name, commit, *_ = dataset.source.removeprefix(_RAW_FILES).split("/")
    return Repository(f"{_REPOSITORIES}{owner}/{name}", name, commit)


def _github(repository: str, commit: str) -> str:
    return f"{_RAW_FILES}{repository}/{commit}/"


_UCI_TERMS = "UCI is reported to list CC BY 4.0; this copy states no terms"
_SLE_TERMS = "No licence; its authors invite researchers to use it"
_SLE_SOURCE = _github("repositoryadmin/SLERepository", "6b8a8d475e6984b4d2744ff31fe4ad254cf76896")
_SLE_PATHS = ("pocket", "bag", "hand", "swinging")
_SLE_TREADMILL = ("pelvis", "thigh", "swinging", "arm")
_OXFORD = ("hand", "pocket", "back_pocket", "bag", "arm", "neck_pouch")
_WDE = ("hand", "calling", "arm")
_TYREX = ("swinging", "hand", "back_pocket")
_RIDI = ("hand", "pocket", "bag", "torso")
_RIDI_COPIES = ("hand", "bag", "torso")
_RIDI_CREDIT = "Yan, Shan and Furukawa, RIDI: Robust IMU Double Integration"
_RIDI_TERMS = "RIDI is reported to be under CC BY-ND 4.0; this copy states no terms"

_FETCHABLE = (
    DatasetInfo(
        name="hapt",
        summary="Phone at the waist, 30 people: walking, stairs and postures, with transitions",
        credit="Reyes-Ortiz, Anguita, Oneto and Parra; doi:10.24432/C54G7M",
        terms=_UCI_TERMS,
        source=_github(
            "buissonvalentin/Projet-python-for-datascience",
            "c1c276e1a1c369d6c02fbf584acce81b8bf83d75",
        ),
        download_bytes=133_072_496,
        placements=("waist",),
        default_placements=("waist",),
    ),
    DatasetInfo(
        name="dsads",
        summary="Torso, arms and legs, 8 people: standing, stairs, treadmill walking and running",
        credit="Barshan and Altun; doi:10.24432/C5C59F",
        terms=_UCI_TERMS,
        source=_github(
            "faris0007/Daily-and-Sports-Activity-Detection",
            "a224f057b1c4f232c1c66e48df1311e6b5444b6b",
        ),
        download_bytes=108_940_470,
        placements=("torso", "right_arm", "left_arm", "right_leg", "left_leg"),
        default_placements=("torso",),
    ),
    DatasetInfo(
        name="bbdc",
        summary="Thigh and shank, 19 people: short clips of all six contexts",
        credit="Bremen Big Data Challenge 2019, University of Bremen",
        terms="None stated",
        source=_github("baontn/Bremen-Big-data-2019", "4cc7803786264191c705ac0a9c83935898a4399b"),
        download_bytes=213_471_747,
        placements=("thigh", "shank"),
        default_placements=("thigh",),
    ),
    DatasetInfo(
        name="sle_paths",
        summary="Phone carried four ways, 15 people: measured 15 m and 108 m paths, three speeds",
        credit="Vezočnik and Juric; doi:10.1109/JSEN.2018.2878646",
        terms=_SLE_TERMS,
        source=_SLE_SOURCE,
        download_bytes=116_033_416,
        placements=_SLE_PATHS,
        default_placements=_SLE_PATHS,
    ),
    DatasetInfo(
        name="sle_treadmill",
        summary="Four phones, 10 people: the length of every stride on a treadmill, three speeds",
        credit="Vezočnik, Kamnik and Juric; doi:10.3390/s21103527",
        terms=_SLE_TERMS,
        source=_SLE_SOURCE,
        download_bytes=168_790_677,
        placements=_SLE_TREADMILL,
        default_placements=_SLE_TREADMILL,
    ),
    DatasetInfo(
        name="oxford",
        summary="Phone in six places, 2 people: the time of every step",
        credit="The Oxford step counter project",
        terms="CC BY 4.0",
        source=_github("Oxford-step-counter/DataSet", "922cc0d8511a7189f7a667d173c21e9472729603"),
        download_bytes=13_286_727,
        placements=_OXFORD,
        default_placements=_OXFORD,
    ),
    DatasetInfo(
        name="ipol",
        summary="Lower back and both feet, 19 people: timed foot contacts, 10 m out and back",
        credit="Voisard et al.; ipol.im/pub/art/2023/497",
        terms="Its repository is under AGPL-3.0",
        source=_github("CyrilVoisard/ipol_dataset_1", "b9f4bbb3758135b877acf1676da3e5bae527314b"),
        download_bytes=30_002_380,
        placements=("lower_back", "left_foot", "right_foot"),
        default_placements=("lower_back",),
    ),
    DatasetInfo(
        name="llio",
        summary="Sensor on a foot: the position of every footfall, from slow walking to running",
        credit="Cetin and Koroglu; the 2017 trials are from PyShoe (Wagstaff et al.)",
        terms="MIT; PyShoe states no terms",
        source=_github(
            "mtahakoroglu/gait-driven-inertial-navigation-dataset",
            "b3b804e142976fe831a53b732bcb1429c5a1d622",
        ),
        download_bytes=17_302_176,
        placements=("foot",),
        default_placements=("foot",),
    ),
    DatasetInfo(
        name="wde",
        summary="Phone carried three ways: stride lengths from a sensor on the foot",
        credit="Wang et al.; doi:10.3390/rs11091140",
        terms="None stated",
        source=_github(
            "wq1989/WalkingDistanceEstimation", "634ac708a71aeae30d41814546f85ebfc71e1411"
        ),
        download_bytes=5_457_925,
        placements=_WDE,
        default_placements=_WDE,
    ),
    DatasetInfo(
        name="tapeline",
        summary="Phone held in front: stride lengths from a sensor on the foot",
        credit="Wang et al.; doi:10.3390/s19040840",
        terms="None stated",
        source=_github(
            "Archeries/StrideLengthEstimation", "c96f67c79a81a8f2098eee051dd41c0c1ba1d102"
        ),
        download_bytes=15_215_576,
        placements=("hand",),
        default_placements=("hand",),
    ),
    DatasetInfo(
        name="ilc",
        summary="Phone held in front: waypoints on three floor plans of a shopping centre",
        credit="Indoor Location Competition 2.0",
        terms="MIT",
        source=_github(
            "location-competition/indoor-location-competition-20",
            "8ab177cd7be2700442714b7d13fa452bedc685f5",
        ),
        download_bytes=132_042_189,
        placements=("hand",),
        default_placements=("hand",),
    ),
    DatasetInfo(
        name="usc",
        summary="Sensor at the front of the hip, 14 people: standing, walking, stairs and running",
        credit="USC-HAD; Zhang and Sawchuk, 2012",
        terms="None stated",
        source=_github(
            "Rex-Yim/AutomationForExoskeleton", "a4975cdfcd44187e776bcabd9c2a76fe3a9ba88b"
        ),
        download_bytes=7_990_985,
        placements=("waist",),
        default_placements=("waist",),
    ),
    DatasetInfo(
        name="hasc",
        summary="Waist or pocket, 7 people: walking, stairs, running and rest, with transitions",
        credit="The Human Activity Sensing Consortium's sample data",
        terms="None stated",
        source=_github("Jieli12/AutoCPD", "0b647f4858bdb8f9ecf3eda695cb9c15e9c083e0"),
        download_bytes=8_631_824,
        placements=("waist", "pocket"),
        default_placements=("waist", "pocket"),
    ),
    DatasetInfo(
        name="staircourse",
        summary="Phone in the hand: 15 timed runs of two courses with stairs, one of 66 m",
        credit="YuDa97, the author of its repository",
        terms="None stated",
        source=_github(
            "YuDa97/Motion-pattern-recognition-and-location",
            "3c51c574e1d52ff513f9b3ceb8f3aea4bf342a95",
        ),
        download_bytes=6_063_249,
        placements=("hand",),
        default_placements=("hand",),
    ),
    DatasetInfo(
        name="ridi_sample",
        summary="Phone carried three ways: its position at every sample, in 9 sequences of RIDI",
        credit=_RIDI_CREDIT,
        terms=_RIDI_TERMS,
        source=_github("ethan-jiang-1/ronin", "bb6254baa765d15d9eb99eaad605f4cda0cb1ed1"),
        download_bytes=31_882_087,
        placements=_RIDI_COPIES,
        default_placements=_RIDI_COPIES,
    ),
    DatasetInfo(
        name="ridi_thinned",
        summary="31 more sequences of RIDI at half the rate, some of them backward or sideways",
        credit=_RIDI_CREDIT,
        terms=_RIDI_TERMS,
        source=_github(
            "ethan-jiang-1/IMU-Position-Tracking", "0bb183daa111aa17b3c6b28fb7cecc3a03018b9f"
        ),
        download_bytes=64_939_104,
        placements=_RIDI_COPIES,
        default_placements=_RIDI_COPIES,
    ),
    DatasetInfo(
        name="motionsense",
        summary="Phone in a front pocket, 24 people: walking, stairs and running",
        credit="Malekzadeh et al.; doi:10.1145/3302505.3310068",
        terms="Its authors' repository is under MIT; this is a copy",
        source=_github(
            "oliveschonfeldt/EEE4114F-ML-Project-2025", "f359745269944bdf24d2fe2cfcc06f60cdf88e64"
        ),
        download_bytes=22_056_540,
        placements=("pocket",),
        default_placements=("pocket",),
    ),
    DatasetInfo(
        name="tyrex",
        summary="Phone carried three ways, 3 people: motion capture of slow walking and running",
        credit="Michel, Fourati, Genevès and Layaïda",
        terms="CeCILL",
        source=_github(
            "tyrex-team/benchmarks-attitude-smartphones", "8ad1100294465251560723c3bfa4e823e9feed52"
        ),
        download_bytes=34_416_350,
        placements=_TYREX,
        default_placements=_TYREX,
    ),
)

_BY_HAND = DatasetInfo(
    name=RIDI,
    summary="Phone carried four ways: its position at every sample; downloaded by hand",
    credit=_RIDI_CREDIT,
    terms="See its source",
    source="https://www.dropbox.com/s/9zzaj3h3u4bta23/ridi_data_publish_v2.zip",
    download_bytes=0,
    placements=_RIDI,
    default_placements=_RIDI,
)

SETS = {entry.name: entry for entry in (*_FETCHABLE, _BY_HAND)}
NAMES = tuple(entry.name for entry in _FETCHABLE)
"""The sets that ``fetch`` can get."""


def info(name: str) -> DatasetInfo:
    """Describe one of ``NAMES``, or ``"ridi"``."""
    if name not in SETS:
        raise DatasetError(f"There is no data set named {name!r}. Choose from {', '.join(NAMES)}.")
    return SETS[name]


def manifest(name: str) -> dict[str, str]:
    """The SHA-256 of each file of a fetchable set, by its ``/``-separated path."""
    listing = files("pdrlib.datasets") / "_manifests" / f"{info(name).name}.sha256"
    rows = (line.split(maxsplit=1) for line in listing.read_text(encoding="utf-8").splitlines())
    return {path: digest for digest, path in rows}
