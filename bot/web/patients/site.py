"""Adding the patients' pages to the site."""

from aiohttp import web

from bot.web.patients import calls, counter, papers, passengers, place, private, public, referring


def add_patients_pages(site: web.Application) -> None:
    site[public.TOTALS] = public.Totals()
    for module in (counter, referring, calls, papers, passengers, place, private, public):
        site.add_routes(module.routes)
