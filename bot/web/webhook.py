"""The channels' webhooks. Each channel repeats a call until it gets a 200, so that is said only after the commit."""

from collections.abc import Awaitable

from aiohttp import web

from bot.app import APP, App
from bot.channels import webhooks
from bot.channels.http import json_object
from bot.channels.sms.channel import SmsChannel
from bot.channels.whatsapp.channel import WhatsAppChannel
from bot.web.guards import accepts_upload

routes = web.RouteTableDef()

# The longest text, escaped, with the one that it quotes and their entities.
LARGEST_UPDATE = 256 * 1024
# Meta sends up to 3 MB at once.
LARGEST_BATCH = 4 * 2**20


@routes.post(webhooks.TELEGRAM)
async def take_update(request: web.Request) -> web.Response:
    app = request.app[APP]
    if app.telegram is None or app.deployment.settings.telegram_mode != "webhook":
        return web.Response(status=404, text="The webhook is off.")
    if not app.ready:
        return web.Response(status=503, text="Not ready.")
    if not app.telegram.is_secret(request.headers.get("X-Telegram-Bot-Api-Secret-Token", "")):
        return web.Response(status=403, text="Wrong secret.")
    body = b""
    async for chunk in request.content.iter_any():
        body += chunk
        if len(body) > LARGEST_UPDATE:
            return web.Response(status=413, text="Too large for an update.")
    update = json_object(body)
    if update is None:
        return web.Response(status=400, text="An update is a JSON object.")
    return await _acknowledge(app, app.telegram.receiver.accept(update))


@routes.get(webhooks.WHATSAPP)
async def verify_whatsapp(request: web.Request) -> web.Response:
    channel, query = request.app[APP].whatsapp, request.query
    if channel is None:
        return web.Response(status=404, text="The webhook is off.")
    if query.get("hub.mode") != "subscribe" or not channel.is_verify_token(query.get("hub.verify_token", "")):
        return web.Response(status=403, text="Wrong token.")
    return web.Response(text=query.get("hub.challenge", ""))


@routes.post(webhooks.WHATSAPP)
@accepts_upload(LARGEST_BATCH)
async def take_whatsapp(request: web.Request) -> web.Response:
    return await _take_batch(request, request.app[APP].whatsapp)


@routes.post(webhooks.SMS)
async def take_sms(request: web.Request) -> web.Response:
    return await _take_batch(request, request.app[APP].sms)


async def _take_batch(request: web.Request, channel: WhatsAppChannel | SmsChannel | None) -> web.Response:
    app = request.app[APP]
    if channel is None:
        return web.Response(status=404, text="The webhook is off.")
    if not app.ready:
        return web.Response(status=503, text="Not ready.")
    body = await request.read()
    if not channel.is_authentic(request.headers, body):
        return web.Response(status=403, text="Wrong signature or secret.")
    document = json_object(body)
    if document is None:
        return web.Response(status=400, text="An update is a JSON object.")
    return await _acknowledge(app, app.arrivals.accept(channel.capabilities, channel.read(document)))


async def _acknowledge(app: App, storing: Awaitable[None]) -> web.Response:
    try:
        await storing
    except Exception as error:
        app.faults.caught("webhook", error)
        return web.Response(status=503, text="Not stored. Send it again.")
    return web.Response()
