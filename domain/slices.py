"""Index names such as `us/small/value`, `us/investable/45` and `world/europe`."""

from collections.abc import Collection
from difflib import get_close_matches

from attrs import evolve, frozen

from .errors import NotFoundError
from .index import Regions
from .members import SEGMENTS, Member
from .rulebook import Rulebook

SIZE_SLICES: dict[str, tuple[str | None, ...]] = {
    **{segment: (segment,) for segment in SEGMENTS},
    "prime": ("large", "mid"),
    "standard": ("large", "mid", None),
    "investable": ("large", "mid", "small", None),
}
VIEWS = ("all", "value", "growth", "foreign")


def suggestion(word: str, choices: Collection[str]) -> str:
    """` Did you mean ...?`, or nothing when no choice is close."""
    lowered = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), lowered, n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(lowered[c] for c in close)}?" if close else ""


@frozen
class Slice:
    """A part of an index. A `view` other than `all` holds only a share of each member.

    `within` names the composites that a derived index was itself cut from.
    """

    index: str
    segments: tuple[str | None, ...] | None = None
    country: str | None = None
    region: str | None = None
    gics: str | None = None
    view: str = "all"
    within: tuple[str, ...] = ()

    def region_share(self, country: str, regions: Regions) -> float:
        """How much of a country the region holds, beyond what the members' factors already say."""
        if self.region is None:
            return 1.0
        share, *outer = (regions.get(r, {}).get(country, 0.0) for r in (self.region, *self.within))
        return min(1.0, share / (min(outer, default=1.0) or 1.0))

    def cell_share(self, country: str, segment: str | None, regions: Regions) -> float:
        """How much the slice holds of one country's members in one segment."""
        if self.segments is not None and segment not in self.segments:
            return 0.0
        if self.country is not None and country != self.country:
            return 0.0
        return self.region_share(country, regions)

    def share(self, member: Member, regions: Regions) -> float:
        if self.gics is not None and not (member.gics or "").startswith(self.gics):
            return 0.0
        cell = self.cell_share(member.country, member.segment, regions)
        return cell * view_shares(member)[VIEWS.index(self.view)]


def view_shares(member: Member) -> tuple[float, float, float, float]:
    """The share of a member that each of `VIEWS` holds."""
    vif, foreign = member.vif, member.foreign_factor
    return (
        1.0,
        0.0 if vif is None else vif,
        0.0 if vif is None else 1 - vif,
        foreign / member.float_factor if foreign and member.float_factor else 0.0,
    )


def parse_slice(name: str, book: Rulebook, regions: Collection[str]) -> Slice:
    """The slice that a name such as `us/small/value` asks for, its words in any order."""
    index, *words = name.strip("/").split("/")
    options: dict[str, tuple[str, object]] = {"broad": ("segments", None), "all": ("region", None)}
    options |= {region.lower(): ("region", region) for region in regions}
    if book.standard is None:
        options |= {word: ("segments", segments) for word, segments in SIZE_SLICES.items()}
    if book.style is not None:
        options |= {view: ("view", view) for view in ("value", "growth")}
    if book.standard is not None and book.standard.select_on_domestic:
        options |= {"foreign": ("view", "foreign"), "domestic": ("view", "all")}
    chosen: dict[str, object] = {}
    for word in words:
        if word.lower() in options:
            axis, value = options[word.lower()]
        elif word.isascii() and word.isdigit() and len(word) in (2, 4, 6, 8):
            axis, value = "gics", word
        elif word.isascii() and word.isalpha() and len(word) == 2:
            axis, value = "country", word.upper()
        else:
            raise NotFoundError(
                f"{index} has no slice {word!r}.{suggestion(word, options)} Its slices are"
                f" {', '.join(options)}, a two-letter country code or a GICS code."
            )
        if axis in chosen:
            raise NotFoundError(f"{name} names two slices of the same kind; give one of them.")
        chosen[axis] = value
    return evolve(Slice(index), **chosen)  # type: ignore[arg-type]
