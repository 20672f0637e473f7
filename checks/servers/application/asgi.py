"""The application for uvicorn, through the Starlette adapter."""

import pages
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route, Router

from tympan.starlette import Templates

templates = Templates(pages.FOLDER, **pages.OPTIONS)


async def serve(request: Request) -> Response:
    kind, suffix, number = request.path_params.values()
    if kind == "status":
        return HTMLResponse(pages.status())
    if kind == "compile":
        return HTMLResponse(pages.compile_and_render(templates.environment, suffix, number))
    respond = templates.StreamingTemplateResponse if kind in pages.STREAMED else templates.TemplateResponse
    try:
        return respond(request, f"page.{suffix}", {"rows": pages.Rows(kind, number)})
    except pages.RowError as error:
        return HTMLResponse(pages.report(error), 500)


application = Router([Route("/{kind}/{suffix}/{number:int}", serve)])
