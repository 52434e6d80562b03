"""Telegram's webhook."""

from aiohttp import web

routes = web.RouteTableDef()
