"""When reviews are measured, announced and implemented."""

from datetime import date

from attrs import frozen

from .market.calendar import Calendar, month_end
from .rulebook import Schedule


@frozen
class Review:
    """The dates of one review. That of May 2024 on the NYSE calendar is measured on 30 April,
    announced on 16 May and effective at the close of 31 May, on fundamentals of 31 March.
    """

    key: str
    full: bool
    month: int
    data_day: date
    cutoff: date
    announced: date
    effective: date
    phase: bool = False  # it carries a phase of a change of rulebook

    @property
    def seasoned_by(self) -> date:
        """The day to which seasoning is counted. A preview looks ahead to it, needing no data."""
        return max(self.data_day, month_end(self.effective, -2))

    @property
    def story(self) -> str:
        kind = "full" if self.full else "quarterly"
        return f"The {kind} review of {self.effective:%B %Y}, on the closes of {self.cutoff}."


def review_in(month: date, schedule: Schedule, calendar: Calendar) -> Review | None:
    """The review that takes effect in the month of the given day, if there is one."""
    full = month.month in schedule.full_review_months
    if not full and month.month not in schedule.partial_review_months:
        return None
    effective = calendar.last_of_month(month)
    return Review(
        key=f"review:{month:%Y-%m}",
        full=full,
        month=month.month,
        data_day=month_end(month, -2),
        cutoff=calendar.last_of_month(month, -1),
        announced=calendar.shift(effective, -schedule.notice_days),
        effective=effective,
    )


def next_review(after: date, schedule: Schedule, calendar: Calendar) -> Review | None:
    """The first review to be announced after a day."""
    reviews = (review_in(month_end(after, n), schedule, calendar) for n in range(14))
    return next((review for review in reviews if review and review.announced > after), None)


def construction(day: date) -> Review:
    """Construction is a full review that takes everything from its own day."""
    return Review("construction", True, day.month, day, day, day, day)
