import asyncio
import gzip
import io
import logging

import pytest
from aiohttp import web
from sqlalchemy.exc import OperationalError

from bot.web import guards
from bot.web.assets import static_url
from bot.web.pages import form_fields
from bot.web.server import build_web_app
from engine.referrals.faults import NotAllowed
from tests.support.site import serving
from tests.web.chatting import invitation

MEGABYTE = 1024 * 1024
FAULTS = {"bug": ValueError(), "role": NotAllowed(), "disk": OperationalError("", {}, Exception("disk is full"))}


@pytest.fixture
def database():
    """The guards store nothing."""
    return "sqlite"


def with_probes(app):
    async def form(request):
        return web.json_response(await form_fields(request))

    @guards.accepts_upload(MEGABYTE)
    async def upload(request):
        return web.json_response(len(await request.read()))

    async def fail(request):
        raise FAULTS[request.match_info["fault"]]

    site = build_web_app(app)
    site.add_routes([web.post("/form", form), web.post("/upload", upload), web.get("/fail/{fault}/{token}", fail)])
    return site


@pytest.fixture
async def site(deployment, monkeypatch):
    monkeypatch.setattr(guards, "REQUESTS_AT_ONCE", 100)
    # So that no turn comes back while a slow machine counts them.
    monkeypatch.setattr(guards, "REQUESTS_A_MINUTE", 0.1)
    monkeypatch.setattr(guards, "MISSES_A_MINUTE", 0.1)
    async with serving(deployment, with_probes) as client:
        yield client


async def statuses(site, path, times, **options):
    return [response.status for response in await asyncio.gather(*(site.get(path, **options) for _ in range(times)))]


async def test_every_answer_forbids_inline_code_framing_and_sniffing(site):
    for path in ("/chat", "/nowhere", "/healthz", static_url("base.css")):
        headers = (await site.get(path)).headers
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert "unsafe" not in headers["Content-Security-Policy"]
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert ("no-store" in headers["Cache-Control"]) != path.startswith("/static")


async def test_an_https_deployment_keeps_its_cookie_and_browsers_on_https(site, deployment):
    deployment.settings.public_url = "https://encaminha.example.org"
    response = await site.get(f"/convite/{invitation(deployment).code}")
    assert "Secure" in response.headers["Set-Cookie"] and "max-age" in response.headers["Strict-Transport-Security"]


async def test_a_form_is_taken_only_from_our_own_pages(site, deployment):
    own = site.session.headers.pop("Origin")
    deployment.settings.public_url = "https://encaminha.example.org"
    for headers, status in (
        ({"Origin": own}, 200),
        ({"Origin": "https://encaminha.example.org"}, 200),
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({}, 200),
        ({"Cookie": "a=b"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "https://encaminha.example.org.other.example"}, 403),
        ({"Origin": own, "Sec-Fetch-Site": "same-site"}, 403),
    ):
        assert (await site.post("/form", headers=headers)).status == status, headers


async def test_a_request_past_the_size_limit_is_refused_however_it_is_sent(site):
    large = b"a=" + b"x" * guards.LARGEST_REQUEST
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert (await site.post("/form", data=large, headers=form)).status == 413
    assert (await site.post("/form", data=large, headers=form, chunked=True)).status == 413
    zipped = {**form, "Content-Encoding": "gzip"}
    assert (await site.post("/form", data=gzip.compress(large), headers=zipped)).status == 413


async def test_an_upload_has_a_limit_of_its_own(site):
    assert await (await site.post("/upload", data=io.BytesIO(bytes(MEGABYTE)))).json() == MEGABYTE
    assert (await site.post("/upload", data=io.BytesIO(bytes(MEGABYTE + 1)))).status == 413
    assert (await site.post("/upload", data=b"x", chunked=True)).status == 411


async def test_a_broken_form_is_a_bad_request(site):
    for kind in ("multipart/form-data", "multipart/form-data; boundary=b", "application/x-www-form-urlencoded"):
        assert (await site.post("/form", data=b"a=\xff", headers={"Content-Type": kind})).status == 400, kind
    assert await (await site.post("/form", data={"a": "x\0y"})).json() == {"a": "xy"}


async def test_an_address_is_limited_but_the_health_check_never(site):
    assert (await statuses(site, "/nowhere", 103)).count(429) == 3
    refused = await site.get("/chat")
    assert int(refused.headers["Retry-After"]) > 0 and "Muitas tentativas" in await refused.text()
    assert (await site.get("/healthz")).status == 200


async def test_guessing_is_throttled_and_right_links_do_not_count(site, deployment):
    right = f"/convite/{invitation(deployment).code}"
    for _ in range(guards.MISSES_AT_ONCE + 5):
        assert (await site.get(right)).status == 200
    assert (await statuses(site, "/convite/WRONG", guards.MISSES_AT_ONCE + 5)).count(404) == guards.MISSES_AT_ONCE
    assert (await site.get(right)).status == 429
    assert (await site.get("/chat")).status == 200


@pytest.mark.parametrize(
    ("behind_proxy", "guesser", "next_one", "throttled"),
    [
        (False, "192.0.2.1", "192.0.2.2", True),
        (True, "192.0.2.1", "192.0.2.2", False),
        (True, "192.0.2.1", "192.0.2.2, 192.0.2.1", True),
        (True, "2001:db8::1", "2001:db8::2", True),
    ],
)
async def test_only_our_own_proxy_names_the_client(site, deployment, behind_proxy, guesser, next_one, throttled):
    deployment.settings.behind_proxy = behind_proxy
    await statuses(site, "/convite/WRONG", guards.MISSES_AT_ONCE, headers={"X-Forwarded-For": guesser})
    response = await site.get("/convite/WRONG", headers={"X-Forwarded-For": next_one})
    assert response.status == (429 if throttled else 404)


async def test_a_fault_gets_a_page_that_says_what_to_do_and_a_log_line_with_no_token(site, caplog):
    caplog.set_level(logging.WARNING)
    for fault, status, words in (("bug", 500, "Algo deu errado"), ("role", 403, "permissão"), ("disk", 503, "minuto")):
        response = await site.get(f"/fail/{fault}/SECRET")
        assert response.status == status and words in await response.text()
    assert [record.fields for record in caplog.records] == [{"route": "/fail/{fault}/{token}"}] * 2
    assert "SECRET" not in caplog.text


async def test_static_files_are_kept_by_browsers_and_nothing_else_is_served(site):
    response = await site.get(static_url("base.css"))
    assert "immutable" in response.headers["Cache-Control"]
    assert (await site.get("/static/base.css", headers={"If-None-Match": response.headers["ETag"]})).status == 304
    assert (await site.get("/static/..%2Fassets.py")).status == 404
