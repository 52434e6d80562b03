"""The flow plans that were adopted: how far referrals followed them, and what that saved."""

from collections.abc import Iterator

from bot.reports.monthly.context import LEAST_CASES, Context
from bot.reports.monthly.outline import Block, Cell, Column, Kind, Paragraph, Section, Table
from engine.services.reports.following import Following


def adopted(context: Context) -> Section:
    return Section(context.tr("Adopted plans"), [] if context.is_facility else list(_blocks(context)))


def _blocks(context: Context) -> Iterator[Block]:
    tr, month, following = context.tr, context.sources.month, context.figures.following
    if month.plan_of_subject and not month.follows_plans:
        yield Paragraph(tr("Adopted flow plans are not followed while the server's settings fix this order."))
    yield from (Paragraph(_result(context, row)) for row in following)
    for plan_id in sorted(set(month.plan_of_subject.values()) - {row.plan_id for row in following}):
        text = tr("Plan {id} is in force, and no referral that it covers got a slot under it this month.", id=plan_id)
        yield Paragraph(text)
    if following:
        note = tr(
            "A referral follows the plan if it goes to a municipality to which the plan sends its own. Each round trip "
            "is compared with its municipality's mean before the plan (estimate)."
        )
        note += " " + tr("The difference may also come from other changes since then.")
        yield Paragraph(note, small=True)
        titles = tr("Plan"), tr("Referrals"), tr("Followed the plan"), tr("Km saved")
        rows: list[list[Cell]] = [list(row) for row in following]
        yield Table("", [Column(title, Kind.WHOLE) for title in titles], rows, sheet=tr("Adopted plans"), note=note)


def _result(context: Context, row: Following) -> str:
    tr, km = context.tr, context.about_km(row.saved_km)
    followed = tr.plural(
        "Plan {id}: {followed} of {n} referral followed it ({share}).",
        "Plan {id}: {followed} of {n} referrals followed it ({share}).",
        row.referrals,
        id=row.plan_id,
        followed=tr.number(row.followed),
        share=tr.percent(row.followed / row.referrals),
    )
    subjects = [subject for subject, plan_id in context.sources.month.plan_of_subject.items() if plan_id == row.plan_id]
    # As elsewhere, a count goes beside a procedure's name only among several cases and several towns.
    if len(subjects) == 1 and row.referrals >= LEAST_CASES and len(context.towns) > 1:
        followed += " " + tr("It covers {care}.", care=context.subject(subjects[0]))
    if row.saved_km > 0:
        return f"{followed} {tr('In all, they travel about {km} less than before the plan (estimate).', km=km)}"
    if row.saved_km < 0:
        return f"{followed} {tr('In all, they travel about {km} more than before the plan (estimate).', km=km)}"
    return followed
