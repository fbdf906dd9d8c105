"""An event as the log holds it."""

from attrs import frozen

from indexledger.domain.events import Event


@frozen
class Entry:
    """`restated` is the reason of the restatement that decided the event, if one did."""

    event: Event
    part: str
    position: int
    recorded_at: str
    recorded_by: str
    restated: str | None = None
