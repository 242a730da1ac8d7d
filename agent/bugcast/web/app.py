"""The routes."""

from dataclasses import asdict
from functools import partial
from http import HTTPStatus

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from bugcast.analysis.view.view import View
from bugcast.daemon.agent import Agent
from bugcast.issues.release_names import suggest_release
from bugcast.output.documents import describe_in_full, describe_project
from bugcast.output.metrics import CONTENT_TYPE, exposition
from bugcast.output.pages.release import overview_page, release_page
from bugcast.output.sections import brief_of
from bugcast.output.terminal import plain, printable
from bugcast.web.guard import guarded
from bugcast.web.hooks import receive_hook

_NO_SCRIPTS = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}


def build_app(agent: Agent, metrics_path: str) -> ASGIApp:
    def chosen(request: Request) -> tuple[str, View]:
        """Names travel in the query, where a slash or a newline is only text."""
        name, release = request.query_params.get("project"), request.query_params.get("release", "")
        snapshot = agent.snapshot()
        for project in snapshot.projects:
            if project.name == name and release in project.fits.views:
                return project.name, project.views(snapshot.taken)[release]
        raise HTTPException(HTTPStatus.NOT_FOUND, "There is no such project or release.")

    def page(request: Request) -> Response:
        """A project that has no figures yet still has a page, which says why."""
        name, release = request.query_params.get("project"), request.query_params.get("release", "")
        snapshot = agent.snapshot()
        for project in (one for one in snapshot.projects if one.name == name):
            views, problems = project.views(snapshot.taken), snapshot.problems_of(project)
            if release in views or not views:
                view = views.get(release) or View(release, warnings=project.source.slips)
                return _page(release_page(project.name, view, is_served=True, problems=problems))
            hint = suggest_release(release, views) or "."
            raise HTTPException(
                HTTPStatus.NOT_FOUND, printable(f"The agent watches no release {release!r}{hint}")
            )
        raise HTTPException(HTTPStatus.NOT_FOUND, "There is no such project.")

    def projects(_: Request) -> Response:
        snapshot = agent.snapshot()
        described = [describe_project(one, snapshot.taken) for one in snapshot.projects]
        return JSONResponse(plain({"projects": described, "config_error": snapshot.config_error or None}))

    def release(request: Request) -> Response:
        project, view = chosen(request)
        return JSONResponse(plain(describe_in_full(view) | {"brief": asdict(brief_of(project, view))}))

    async def healthy(_: Request) -> Response:
        return PlainTextResponse("Healthy.\n")

    async def ready(_: Request) -> Response:
        if agent.is_ready():
            return PlainTextResponse("Ready.\n")
        return PlainTextResponse("Waiting for the first syncs and fits.\n", HTTPStatus.SERVICE_UNAVAILABLE)

    def reload(_: Request) -> Response:
        if refusal := agent.reload():
            return PlainTextResponse(f"The old config stays: {refusal}\n", HTTPStatus.INTERNAL_SERVER_ERROR)
        return PlainTextResponse("Reloaded.\n")

    routes = [
        Route("/", lambda _: _page(overview_page(agent.snapshot(), metrics_path))),
        Route("/release", page),
        Route(
            metrics_path,
            lambda _: Response(exposition(agent.snapshot()), headers={"Content-Type": CONTENT_TYPE}),
        ),
        Route("/api/v1/projects", projects),
        Route("/api/v1/release", release),
        Route("/hooks/{project:path}", partial(receive_hook, agent), methods=["POST"]),
        Route("/-/healthy", healthy),
        Route("/-/ready", ready),
        Route("/-/reload", reload, methods=["POST"]),
    ]
    return guarded(
        Starlette(routes=routes, middleware=[Middleware(GZipMiddleware, compresslevel=1)]), agent.token
    )


def _page(html: str) -> Response:
    return HTMLResponse(html, headers=_NO_SCRIPTS)
