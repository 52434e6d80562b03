"""From a month's figures to one scope's report, and to its few lines of chat."""

from datetime import date

from bot.costs import spent_in
from bot.i18n import translator
from bot.phrases import scope_name
from bot.reports.maps import Atlas
from bot.reports.monthly.context import LEVELS, Context, Sources
from bot.reports.monthly.decisions import decisions
from bot.reports.monthly.email_body import email_html, email_text
from bot.reports.monthly.notes import notes, warnings
from bot.reports.monthly.outline import Outline
from bot.reports.monthly.pdf import report_pdf
from bot.reports.monthly.sections.absences import absences
from bot.reports.monthly.sections.adopted import adopted
from bot.reports.monthly.sections.discrepancies import discrepancies
from bot.reports.monthly.sections.exchange import exchange
from bot.reports.monthly.sections.kilometres import kilometres
from bot.reports.monthly.sections.line import line
from bot.reports.monthly.sections.referrals import referrals, tiles
from bot.reports.monthly.sections.refusals import refusals
from bot.reports.monthly.sections.statement import statement
from bot.reports.monthly.sections.territory import territory
from bot.reports.monthly.sections.unmet import unmet
from bot.reports.monthly.workbook import report_workbook
from bot.reports.summary import capitalized, tally_lines
from engine.network.scope import Scope
from engine.runtime.deployment import Work
from engine.services.plans.division_storage import load_division
from engine.services.plans.profiles import profiles
from engine.services.plans.storage import load_flow_plan
from engine.services.reports.archive import Documents
from engine.services.reports.figures import Month
from engine.services.reports.runs import Plans
from engine.services.reports.tally import tally_of
from engine.services.reports.window import Window

# Refusals come last: none is left out, and mail programs fold a long message's end away.
_SECTIONS = (
    referrals,
    line,
    absences,
    adopted,
    kilometres,
    unmet,
    discrepancies,
    exchange,
    statement,
    territory,
    refusals,
)


def read_sources(work: Work, month: date, plans: Plans) -> Sources:
    plan = load_flow_plan(work, plans.flows_id) if plans.flows_id else None
    division = load_division(work, plans.division_id) if plans.division_id else None
    return Sources(
        month=Month(work, Window.of(month, work.now, work.settings.zone), plan),
        division=division,
        profiles={level.level: profiles(work, level) for level in division.levels} if division else {},
        atlas=Atlas.load(work),
        simulated=work.facts.simulated,
        sensitive_groups=work.settings.sensitive_groups,
        paid_messages=spent_in(work, month),
    )


def documents(sources: Sources, scope: Scope, language: str) -> Documents:
    context = Context(sources, sources.month.figures(scope), translator(language))
    outline, tr = _outline(context), context.tr
    return Documents(
        subject=outline.subject,
        html=email_html(tr, outline),
        text=email_text(tr, outline),
        pdf=report_pdf(tr, outline),
        workbook=report_workbook(tr, outline),
    )


def chat_summary(sources: Sources, scope: Scope, language: str) -> str:
    context = Context(sources, sources.month.figures(scope), translator(language))
    lines = tally_lines(context.tr, tally_of(context.figures.now), scope)
    numbered = (f"{number}. {text}" for number, text in enumerate(decisions(context), 1))
    return "\n".join([_title(context), *lines, *numbered])


def _outline(context: Context) -> Outline:
    tr, found = context.tr, decisions(context)
    return Outline(
        subject=f"Encaminha · {_title(context)}",
        place=_place(context),
        period=tr("Report of {month}", month=tr.month(context.sources.month.window.month)),
        warnings=list(warnings(context)),
        decisions_title=tr("What needs a decision") if found else tr("Nothing needs a decision this month"),
        decisions=found,
        tiles=tiles(context),
        sections=[section for write in _SECTIONS if (section := write(context)).blocks],
        notes=list(notes(context)),
    )


def _title(context: Context) -> str:
    tr, window = context.tr, context.sources.month.window
    marks = [mark for mark, on in ((tr("partial"), window.partial), (tr("simulated"), context.sources.simulated)) if on]
    period = tr("Report of {month}", month=tr.month(window.month))
    return f"{period} ({', '.join(marks)}): {_place(context)}" if marks else f"{period}: {_place(context)}"


def _place(context: Context) -> str:
    scope = context.figures.scope
    name = capitalized(scope_name(context.tr, context.network, scope))
    return f"{name} ({context.tr(LEVELS[scope.kind])})" if scope.kind in LEVELS else name
