"""Receiving a tracker's webhooks. One only brings the next poll forward, so its content is never read."""

from http import HTTPStatus

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from bugcast.daemon.agent import Agent

MAX_BYTES = 5 * 2**20


async def receive_hook(agent: Agent, request: Request) -> Response:
    poller = agent.poller(request.path_params["project"])
    if poller is None or poller.project.webhook is None:
        return PlainTextResponse("No webhook is set up here.\n", HTTPStatus.NOT_FOUND)
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BYTES:
                return PlainTextResponse(
                    f"A hook may have at most {MAX_BYTES:,} bytes.\n", HTTPStatus.REQUEST_ENTITY_TOO_LARGE
                )
    except ClientDisconnect:
        return Response(status_code=HTTPStatus.BAD_REQUEST)
    if not await run_in_threadpool(poller.hear, request.headers, bytes(body)):
        return PlainTextResponse("The signature is wrong or missing.\n", HTTPStatus.UNAUTHORIZED)
    return PlainTextResponse("Accepted.\n", HTTPStatus.ACCEPTED)
