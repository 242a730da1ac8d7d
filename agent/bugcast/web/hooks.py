"""Receiving a tracker's webhooks. One only brings the next poll forward, so its content is never read."""

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from bugcast.daemon.agent import Agent

MAX_BYTES = 5 * 2**20


async def receive_hook(agent: Agent, request: Request) -> Response:
    poller = agent.poller(request.path_params["project"])
    if poller is None or poller.project.webhook is None:
        return PlainTextResponse("No webhook is set up here.\n", 404)
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BYTES:
                return PlainTextResponse(f"A hook may have at most {MAX_BYTES:,} bytes.\n", 413)
    except ClientDisconnect:
        return Response(status_code=400)
    if not await run_in_threadpool(poller.hear, request.headers, bytes(body)):
        return PlainTextResponse("The signature is wrong or missing.\n", 401)
    return PlainTextResponse("Accepted.\n", 202)
