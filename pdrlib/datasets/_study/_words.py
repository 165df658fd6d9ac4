"""The words that people type for contexts and placements, and how to tell a slip of the finger."""

import re
import unicodedata
from collections.abc import Iterable, Mapping


def _meanings(words: Mapping[str, str]) -> dict[str, str]:
    return {word: name for name, others in words.items() for word in (name, *others.split())}


_CONTEXT_OF = _meanings(
    {
        "stationary": "standing stand standing_still stand_still still static idle rest resting "
        "stop stopped sitting sit seated",
        "walking": "walk level_walking level_walk",
        "upstairs": "upstair stairs_up stair_up walking_upstairs walk_upstairs going_upstairs "
        "climbing_stairs ascending_stairs stairs_ascending stair_ascent",
        "downstairs": "downstair stairs_down stair_down walking_downstairs walk_downstairs "
        "going_downstairs descending_stairs stairs_descending stair_descent",
        "sideways": "sideway walking_sideways walk_sideways sideways_walking side_step "
        "side_steps side_stepping",
        "running": "run jogging jog",
    }
)
_PLACEMENT_OF = _meanings(
    {
        "waist": "belt waist_belt belt_clip belt_bag waist_bag hip pelvis lower_back lumbar",
        "hand": "handheld in_hand texting reading holding",
        "swinging": "swing swinging_hand hand_swinging wrist",
        "calling": "call phone_call phoning talking ear",
        "pocket": "in_pocket trouser_pocket trousers_pocket pants_pocket front_pocket back_pocket",
        "bag": "backpack rucksack handbag shoulder_bag purse",
        "arm": "armband upper_arm",
        "foot": "shoe instep",
        "torso": "chest trunk sternum",
        "thigh": "upper_leg",
        "shank": "shin lower_leg ankle",
    }
)
PLACEMENTS = tuple(dict.fromkeys(_PLACEMENT_OF.values()))
# Words for what people do, or walk on, that are a slip away from a context or from one another.
_REAL_WORDS = re.compile(
    "talking|stalking|waking|sidewalks?|stairs?|setting|hitting|spitting|logging"
    "|sanding|sand|strand|stall|stilt|stoop|steep|step|reset|crest|testing|stepped|stooped"
    "|grass|glass|skiing|sliding|slipping|skipping|stepping|stopping|stooping|shopping|sleeping"
    "|sweeping|writing|waiting|waving|wading|cooking|looking|driving|diving|riding|rising"
)


def is_plain(name: str) -> bool:
    """Whether no spreadsheet, web page or figure can take the name for anything but text."""
    return not name.startswith("-") and all(_is_letter(c) or c in " _-.'" for c in name)


def snake_case(text: str) -> str:
    """Lower case, with one underscore for whatever stands between two words."""
    return underscored(unicodedata.normalize("NFKC", text).lower())


def underscored(text: str, keep: str = "") -> str:
    """One underscore for each run of characters that are no letters, digits or in ``keep``."""
    return "_".join("".join(c if _is_letter(c) or c in keep else " " for c in text).split())


def standard_context(word: str) -> str | None:
    """The one of ``CONTEXTS`` that a word in ``snake_case`` stands for."""
    return _meaning(word, _CONTEXT_OF)


def standard_placement(word: str) -> str | None:
    """The one of ``PLACEMENTS`` that a word in ``snake_case`` stands for, on either side."""
    return _meaning(re.sub("^(left|right)_|_(left|right)$", "", word), _PLACEMENT_OF)


def misspelt_context(word: str) -> str | None:
    """The standard context that a word of no standard meaning was probably meant to be."""
    if _REAL_WORDS.fullmatch(word.replace("_", "")):
        return None
    for known, context in _CONTEXT_OF.items():
        if known == context and _digits(word) == "":
            # So few real words are near these six that a worse slip can be told as well.
            most = 2 if len(known) >= 8 and word[:2] == known[:2] else 1
            if edits(word.replace("_", ""), known) <= most:
                return context
        elif len(known) >= 4 and are_one_word(word, known):
            return context
    return None


def are_one_word(first: str, second: str) -> bool:
    """Whether two names in ``snake_case`` are probably two spellings of one."""
    if _digits(first) != _digits(second):
        return False
    if first.replace("_", "") == second.replace("_", ""):
        return True
    words, others = first.split("_"), second.split("_")
    if len(words) != len(others):
        return False
    pairs = [(a, b) for a, b in zip(words, others, strict=True) if a != b]
    if len(pairs) != 1:
        return False
    a, b = pairs[0]
    if a[0] != b[0] or max(len(a), len(b)) < 4 or edits(a, b) > 1:
        return False
    if _REAL_WORDS.fullmatch(a) and _REAL_WORDS.fullmatch(b):
        return False
    if len(a) == len(b) and sorted(a) != sorted(b):
        # Another letter often makes another word of a short one, and a last letter may count.
        return len(a) >= 5 and a[-1] == b[-1]
    return True


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that is a slip or two away, if there is one."""
    near = [(edits(word, other), other) for other in known if other[:1] == word[:1]]
    count, other = min(near, default=(0, ""))
    return other if other and count <= (2 if len(other) >= 7 else 1) else None


def edits(first: str, second: str) -> int:
    """How many letters must be added, dropped, changed or swapped with their neighbour."""
    rows = [list(range(len(second) + 1))]
    for i, a in enumerate(first, 1):
        row = [i]
        for j, b in enumerate(second, 1):
            count = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (a != b))
            if i > 1 and j > 1 and a == second[j - 2] and b == first[i - 2]:
                count = min(count, rows[-2][j - 2] + 1)
            row.append(count)
        rows = [rows[-1], row]
    return rows[-1][-1]


def _meaning(word: str, meanings: Mapping[str, str]) -> str | None:
    joined = word.replace("_", "")
    return next((m for known, m in meanings.items() if known.replace("_", "") == joined), None)


def _digits(word: str) -> str:
    return " ".join(re.findall(r"\d+", word))


def _is_letter(character: str) -> bool:
    """A letter or digit of any script, or a mark on one."""
    return unicodedata.category(character)[0] in "LMN"
