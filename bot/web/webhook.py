"""Telegram's webhook. Telegram sends an update again until it gets a 200, so that is said only after the commit."""

import json

from aiohttp import web

from bot.app import APP, WEBHOOK_PATH

routes = web.RouteTableDef()

# The longest text, escaped, with the one that it quotes and their entities.
LARGEST_UPDATE = 256 * 1024


@routes.post(WEBHOOK_PATH)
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
    try:
        update = json.loads(body)
    except (ValueError, RecursionError):
        update = None
    if not isinstance(update, dict):
        return web.Response(status=400, text="An update is a JSON object.")
    try:
        await app.telegram.receiver.accept(update)
    except Exception as error:
        app.faults.caught("webhook", error)
        return web.Response(status=503, text="Not stored. Send it again.")
    return web.Response()
