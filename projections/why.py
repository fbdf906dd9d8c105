"""One security's history in an index, told in sentences from the reasons that were recorded."""

from collections.abc import Callable, Iterable
from datetime import date

from attrs import evolve, frozen

from indexledger.domain.events import Announced, AnnouncementCancelled, Changed, IndexCreated
from indexledger.domain.index import Announcement
from indexledger.domain.members import Change, Note, Reason
from indexledger.domain.wording import title

from .changes import from_and_to, is_visible, listed_kind
from .entries import Entry
from .projector import contents


@frozen
class Line:
    """`event` is a kind of change, a note's outcome, or `pending`, `withdrawn` or `status`."""

    day: date
    event: str
    text: str
    reason: Reason | None = None
    entry: Entry | None = None
    ticker: str | None = None


_DONE = {
    "add": "added to {to}",
    "delete": "deleted from {was}",
    "migrate": "moved from {was} to {to}",
    "shares": "given a new share count",
    "float": "moved from a float factor of {was} to {to}",
    "phase": "phased from a factor of {was} to {to}",
    "style": "moved from a value factor (VIF) of {was} to {to}",
    "weight": "given a new inclusion factor",
    "industry": "reclassified from {was} to {to}",
    "rename": "renamed from {was} to {to}",
}


def _done(change: Change) -> str:
    was, to = from_and_to(change)
    if change.kind in ("add", "delete", "migrate"):
        was, to = title(was), title(to)
    return _DONE[change.kind].format(was=was or "none", to=to or "none")


def _sentence(start: str, reason: Reason) -> str:
    return f"{start[0].upper()}{start[1:]}: {reason.text.rstrip('.')}."


def _occasion(entry: Entry) -> str:
    event = entry.event
    if isinstance(event, IndexCreated):
        return f"at construction on {event.day}"
    if isinstance(event, Announced) and event.announcement.cause == "review":
        return f"at the review announced on {event.day}"
    return f"on {event.day}"


def _noted(note: Note, entry: Entry, segment: str | None) -> str:
    when, reason = _occasion(entry), note.reason
    if note.outcome == "stay" and not reason.rule.startswith(("float", "nvdr")):
        return _sentence(f"stayed in {title(segment)} {when}", reason)
    verb = {
        "out": "left out",
        "stay": "kept its float factor",
        "score": "scored",
        "finding": "found",
    }
    if note.outcome == "action" and isinstance(entry.event, Announced):
        return _sentence(f"announced {when}", reason)
    return _sentence(f"{verb.get(note.outcome, '')} {when}".strip(), reason)


def _promised(change: Change, pending: Announcement) -> str:
    when = f"at the close of {pending.effective}" if pending.effective else "on a day not yet known"
    status = "" if pending.status == "confirmed" else f" ({pending.status})"
    return _sentence(
        f"announced on {pending.announced}{status}, to be {_done(change)} {when}", change.reason
    )


def tell(security_id: str, entries: Iterable[Entry]) -> list[Line]:
    """`entries` must include every later event under the key of an announcement among them."""
    lines: list[Line] = []
    promised: dict[tuple[str, str], dict[str, Line]] = {}
    segment = None
    for entry in entries:
        event = entry.event
        changes, notes = contents(event)
        own = [c for c in changes if c.security_id == security_id and is_visible(c)]
        if isinstance(event, Announced):
            pending, key = event.announcement, (entry.part, event.announcement.key)
            own = [] if isinstance(event, AnnouncementCancelled) else own
            lines += _withdrawn(promised.pop(key, {}), own, event.day)
            promised[key] = {
                c.kind: Line(
                    event.day, "pending", _promised(c, pending), c.reason, entry, c.member.ticker
                )
                for c in own
            }
        else:
            for name in (event.key, *event.other_keys) if isinstance(event, Changed) else ():
                lines += _withdrawn(promised.pop((entry.part, name), {}), own, event.day)
            for change in own:
                text = _sentence(f"{_done(change)} {_when(entry)}", change.reason)
                ticker, segment = change.member.ticker, change.member.segment
                lines.append(
                    Line(event.day, listed_kind(change), text, change.reason, entry, ticker)
                )
        for note in (note for note in notes if (note.security_id or note.ticker) == security_id):
            text = _noted(note, entry, segment)
            lines.append(Line(event.day, note.outcome, text, note.reason, entry, note.ticker))
    lines += [line for each in promised.values() for line in each.values()]
    return sorted(lines, key=lambda line: line.day)


def _when(entry: Entry) -> str:
    created = isinstance(entry.event, IndexCreated)
    return _occasion(entry) if created else f"at the close of {entry.event.day}"


def _withdrawn(promised: dict[str, Line], standing: Iterable[Change], day: date) -> list[Line]:
    kinds = {change.kind for change in standing}
    return [
        evolve(line, event="withdrawn", text=f"{line.text} This was withdrawn on {day}.")
        for kind, line in promised.items()
        if kind not in kinds
    ]


def standing(name: str, day: date, lines: list[Line], held: Callable[[], str | None]) -> Line:
    """Where the security stands after a close. `held` describes a member, and is None otherwise."""
    if (place := held()) is not None:
        return Line(day, "status", f"After the close of {day} it is in {place}.")
    decided = any(line.event in ("out", "delete", "pending", "finding") for line in lines)
    why = "" if decided else " No review or event of this index has taken it up."
    return Line(day, "status", f"After the close of {day} it is not in {name}.{why}")
