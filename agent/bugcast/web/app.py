"""The routes."""

from functools import partial

from jinja2 import Environment, PackageLoader
from prometheus_client.exposition import choose_encoder
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from bugcast.cli.output import plain
from bugcast.daemon.agent import Agent
from bugcast.web.api import describe_project
from bugcast.web.hooks import receive_hook
from bugcast.web.metrics import Collector

_NO_SCRIPTS = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}


def build_app(agent: Agent, metrics_path: str) -> Starlette:
    templates = Environment(loader=PackageLoader("bugcast.web"), autoescape=True, trim_blocks=True)
    templates.filters["figure"] = lambda value: f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"

    def overview(_: Request) -> Response:
        page = templates.get_template("overview.html")
        return HTMLResponse(
            page.render(snapshot=agent.snapshot(), metrics_path=metrics_path), 200, _NO_SCRIPTS
        )

    def metrics(request: Request) -> Response:
        encode, content_type = choose_encoder(request.headers.get("accept", ""))
        return Response(encode(Collector(agent.snapshot())), headers={"Content-Type": content_type})

    def projects(_: Request) -> Response:
        snapshot = agent.snapshot()
        return JSONResponse(
            plain({"projects": [describe_project(one, snapshot.taken) for one in snapshot.projects]})
        )

    async def healthy(_: Request) -> Response:
        return PlainTextResponse("Healthy.\n")

    async def ready(_: Request) -> Response:
        if agent.is_ready():
            return PlainTextResponse("Ready.\n")
        return PlainTextResponse("Waiting for the first syncs and fits.\n", 503)

    def reload(_: Request) -> Response:
        if refusal := agent.reload():
            return PlainTextResponse(f"The old config stays: {refusal}\n", 500)
        return PlainTextResponse("Reloaded.\n")

    routes = [
        Route("/", overview),
        Route(metrics_path, metrics),
        Route("/api/v1/projects", projects),
        Route("/hooks/{project:path}", partial(receive_hook, agent), methods=["POST"]),
        Route("/-/healthy", healthy),
        Route("/-/ready", ready),
        Route("/-/reload", reload, methods=["POST"]),
    ]
    return Starlette(routes=routes, middleware=[Middleware(GZipMiddleware, compresslevel=1)])
