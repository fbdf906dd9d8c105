"""The `standard` family: one aggregate for each country."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from attrs import evolve

from ..draft import Draft
from ..floats import inclusion_factor, review_float, round_to
from ..market.calendar import Calendar, month_end
from ..market.capital import Capital
from ..market.records import Action, Security
from ..market.status import last_price
from ..market.view import Market
from ..members import Decision, Member, Note, Reason
from ..policy import Arrival, Floats, Policy, Upheaval
from ..rulebook import Rulebook, required
from ..schedule import Review, construction, review_in
from ..survey import companies_of, described, left_out, measure
from ..wording import number, percent, usd
from .fif import Restrictions, foreign_factor, foreign_strategic, limit_of
from .guidelines import deletion_size, low_factor, no_room, rules_of, too_small, wrong_type
from .review import review_country


class StandardPolicy(Policy):
    def parts(self, book: Rulebook, market: Market) -> list[str]:
        covered = required(book.standard, "standard").minimum_size
        return sorted({security.country for security in market.securities()} & covered.keys())

    def construct(self, drafts: Sequence[Draft]) -> list[Decision]:
        """A first pass without the exceptions gives the totals that they are measured against."""
        review, memo = construction(drafts[0].day), drafts[0].memo
        memo["first pass"] = {}
        first = {d.index.part: review_country(d, self, review).changes for d in drafts}
        memo["first pass"] = {
            country: sum(c.member.index_shares * c.price / c.per_usd for c in changes)
            for country, changes in first.items()
        }
        return [self.review(draft, review) for draft in drafts]

    def review(self, draft: Draft, review: Review) -> Decision:
        decision = review_country(draft, self, review)
        return decision + Decision(notes=self._findings(draft, review)) if review.full else decision

    def _findings(self, draft: Draft, review: Review) -> tuple[Note, ...]:
        country, book, texts = draft.index.part, draft.book, []
        if not self.markets(draft)[0].covers(draft.day):
            texts.append(
                (
                    "no_calendar",
                    f"no holiday calendar is known for {country} in {draft.day.year},"
                    " so it is taken to trade on every weekday",
                )
            )
        if (
            review.key == "construction"
            and country not in book.levels.withholding_by_country
            and not book.levels.withholding
        ):
            texts.append(
                (
                    "no_tax_rate",
                    f"the rulebook has no withholding tax for {country},"
                    " so its net return equals its gross",
                )
            )
        notes = [Note("finding", Reason(rule, text)) for rule, text in texts]
        if draft is draft.siblings[0]:
            strays = [
                s
                for s in draft.market.securities()
                if s.country not in rules_of(draft).minimum_size
            ]
            for name, count in sorted(Counter(s.country for s in strays).items()):
                text = (
                    f"{name} is left out with its {count} securities:"
                    " the rulebook has no minimum size for it"
                )
                notes.append(Note("finding", Reason("country", text)))
            notes += [
                draft.note(
                    "out",
                    s.security_id,
                    Reason("country", f"the rulebook does not cover its country, {s.country}"),
                )
                for s in strays
            ]
        return tuple(notes)

    def is_home(self, draft: Draft, security: Security) -> bool:
        return (
            security.country == draft.index.part
            and security.country in rules_of(draft).minimum_size
        )

    def floats(self, draft: Draft, market: Market, security: Security, capital: Capital) -> Floats:
        rules, float_rules = rules_of(draft), draft.book.free_float
        limit = limit_of(market, security, capital.shares, float_rules)
        nvdr = 0.0
        if (
            security.nvdr
            and security.country in rules.nvdr_countries
            and not security.foreign_board
        ):
            worth = security.nvdr * self._full_cap(draft, market, security, capital)
            if security.nvdr >= rules.nvdr_least and worth >= rules.minimum_size.get(
                security.country, 0
            ):
                nvdr = security.nvdr
        if security.type == "nvdr":
            return Floats(capital.free_float, round_to(nvdr, float_rules.fine_step))
        strategic = (
            foreign_strategic(market, security, capital.shares, float_rules) if limit else 0.0
        )
        lif = 1.0 if security.limited_investability is None else security.limited_investability
        fif = foreign_factor(
            capital.free_float, Restrictions(limit, strategic, nvdr, lif), float_rules
        )
        if not rules.select_on_domestic:
            return Floats(capital.free_float, fif, limit)
        large = fif * self._full_cap(draft, market, security, capital) >= rules.foreign_minimum_size
        return Floats(
            capital.free_float,
            inclusion_factor(capital.free_float, float_rules),
            limit,
            fif if large else 0.0,
        )

    def _full_cap(
        self, draft: Draft, market: Market, security: Security, capital: Capital
    ) -> float:
        key = security.security_id
        price = draft.prices.get(key) or last_price(market, key) or 0.0
        return round(
            capital.shares
            * price
            / market.per_usd(security.currency, draft.book.levels.fx_carry_days),
            2,
        )

    def takes_float(
        self,
        draft: Draft,
        review: Review,
        member: Member,
        security: Security,
        floats: Floats,
        full_cap: float,
    ) -> tuple[bool, Reason]:
        """Appendix VII. The 1% rule is about free floats, and does not hold back a restriction."""
        rules, float_rules = rules_of(draft), draft.book.free_float
        market = draft.market.on(review.cutoff)
        same_float = self.floats(draft, market, security, Capital(member.shares, member.free_float))
        restricted = (same_float.float_factor, same_float.foreign_factor) != (
            member.float_factor,
            member.foreign_factor,
        )
        old, new = (
            1.0 if limit is None else limit
            for limit in (member.foreign_limit, floats.foreign_limit)
        )
        factor = f"which gives a factor of {number(floats.float_factor, 4)}"
        if restricted and new > old:
            text = f"its foreign limit rose from {percent(old)} to {percent(new)}, {factor}"
            return True, Reason("foreign_limit", text, new, old)
        if restricted and security.nvdr is not None and new == old:
            taken = review.month in rules.nvdr_months
            text = f"its NVDRs are now {percent(security.nvdr)} of its shares, {factor}"
            return taken, Reason(
                "nvdr",
                text if taken else f"{text}, but NVDRs are reviewed half-yearly",
                security.nvdr,
            )
        if restricted and floats.float_factor == member.float_factor:
            text = f"the foreign view's factor is now {number(floats.foreign_factor or 0, 4)}"
            return True, Reason("foreign_view", text, floats.foreign_factor)
        kinds = (
            member.country,
            *(n for n, held in draft.book.regions.items() if member.country in held),
        )
        least = next(
            (rules.partial_cap_change[k] for k in kinds if k in rules.partial_cap_change), None
        )
        taken, reason = review_float(
            member,
            floats.free_float,
            floats.float_factor,
            full_cap,
            full=review.month in float_rules.full_review_months or review.phase,
            correction=security.correction,
            rules=evolve(float_rules, least_change=0.0) if restricted else float_rules,
            cap_threshold=least,
        )
        told = (
            f"the restrictions on foreign investors changed; {reason.text}"
            if restricted
            else reason.text
        )
        return taken, evolve(reason, text=told)

    def admit(self, draft: Draft, newcomer: Member, arrival: Arrival) -> Decision:
        key, float_cap = newcomer.security_id, draft.float_cap(newcomer)
        refusal = None if arrival.kind == "committee" else self._refusal(draft, newcomer, arrival)
        if refusal is not None:
            text = f"{arrival.reason.text}, but {refusal.text}"
            return left_out(draft, key, evolve(refusal, text=text).citing(*arrival.reason.sources))
        rule = "early_inclusion" if arrival.kind == "ipo" else arrival.reason.rule
        text = f"{arrival.reason.text}; its float cap is {usd(float_cap)}"
        reason = evolve(arrival.reason, rule=rule, text=text, measured=float_cap)
        return Decision((draft.change("add", None, newcomer, reason),))

    def _refusal(self, draft: Draft, newcomer: Member, arrival: Arrival) -> Reason | None:
        rules, country, key = rules_of(draft), draft.index.part, newcomer.security_id
        security, float_cap = (
            draft.market.security(key) or described(newcomer),
            draft.float_cap(newcomer),
        )
        least, what = rules.minimum_size[country], "needed for inclusion"
        if arrival.kind == "ipo":
            least, what = least * rules.early_multiple, "needed for early inclusion"
        elif arrival.kind == "spin_off" and arrival.source and arrival.source.country == country:
            least, what = least * rules.spin_off_multiple, "that a spin-off needs at home"
        elif arrival.reason.rule == "conversion":
            least, what = (
                deletion_size(country, rules, annual=False),
                "at which a member is deleted",
            )
        if refusal := wrong_type(draft, security) or too_small(float_cap, least, what):
            return refusal
        if arrival.reason.rule == "conversion":
            return None
        today = construction(draft.day)
        classes = (s for s in draft.market.classes(newcomer.company_id) if not wrong_type(draft, s))
        lines = filter(None, (measure(draft, self, today, s.security_id) for s in classes))
        overall = next(
            (c.float_factor for c in companies_of(draft, today, lines)), newcomer.float_factor
        )
        return low_factor(
            draft, newcomer.float_factor, overall, float_cap, member=False, day=draft.opening.closed
        ) or no_room(security, newcomer.foreign_limit, rules)

    def reassess(self, draft: Draft, upheaval: Upheaval) -> Decision:
        """A member that an event leaves small or low in float goes at the next review (3.2.1)."""
        return Decision()

    def markets(self, draft: Draft) -> list[Calendar]:
        """The country's calendar, with the closures of the exchange that lists most members."""
        country = draft.index.part
        listings = Counter(
            s.exchange for key in draft.members if (s := draft.market.security(key)) and s.exchange
        )
        main = sorted(listings, key=lambda exchange: (-listings[exchange], exchange))[:1]
        return [
            draft.market.calendar(rules_of(draft).calendars.get(country, country), country, *main)
        ]

    def inclusion_day(self, draft: Draft, first_day: date) -> date:
        """The tenth trading day, unless a review takes effect just after or just before (3.2.1)."""
        rules, shift = rules_of(draft), draft.calendar.shift
        day = self.markets(draft)[0].shift(first_day, draft.book.events.ipo_trading_days - 1)
        day = day if draft.calendar.is_open(day) else shift(day, 1)
        for months in (-1, 0, 1):
            review = review_in(month_end(day, months), draft.book.schedule, draft.calendar)
            near = review and shift(
                review.effective, -rules.ipo_days_before_review
            ) <= day <= shift(review.effective, rules.ipo_days_after_review)
            if review and near:
                return review.effective
        return day

    def placement_day(self, draft: Draft, action: Action) -> date:
        """Outside the US a large secondary is applied some days after it closes (3.3.1.1)."""
        days = rules_of(draft).secondary_days
        delay = (
            days.get(draft.index.part, days.get("other", 0)) if action.type == "secondary" else 0
        )
        return self.markets(draft)[0].shift(action.date, delay) if delay else action.date

    def follow(self, draft: Draft) -> None:
        """A lowered foreign limit that forces sales is applied at once (3.3.1.1)."""
        for key in draft.market.redescribed(draft.opening.closed, draft.opening.facts):
            member, security = draft.members.get(key), draft.market.security(key)
            if member is None or security is None or security.foreign_limit is None:
                continue
            floats = self.floats(
                draft, draft.market, security, Capital(member.shares, member.free_float)
            )
            limit = floats.foreign_limit or 0.0
            held = security.foreign_held or member.foreign_factor or member.float_factor
            forced = held > limit if security.forced_sale is None else security.forced_sale
            if forced and limit < (1.0 if member.foreign_limit is None else member.foreign_limit):
                text = (
                    f"its foreign limit is lowered to {percent(limit)},"
                    " which forces foreign investors to sell"
                )
                reason = Reason("foreign_limit", text, limit, member.foreign_limit).citing(
                    security.source
                )
                now = floats.on(member) if floats.float_factor else None
                change = draft.change("float" if now else "delete", member, now, reason)
                draft.implement(
                    f"limit:{key}",
                    "foreign_limit",
                    Decision((change,)),
                    f"{draft.label(key)}: {text}.",
                )
