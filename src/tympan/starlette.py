"""Starlette and FastAPI: `Templates` takes the place of `Jinja2Templates`."""

import os
from collections.abc import Callable, Generator, Iterable, Mapping
from typing import Any

from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from tympan._api.environment import StrPath
from tympan._api.template import Template
from tympan._web import existing_name, started, web_environment

__all__ = ["Templates"]


class _FromTemplate(Response):
    """As with `Jinja2Templates`, the test client's response gets these two attributes."""

    template: Template
    context: dict[str, Any]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if "http.response.debug" in scope.get("extensions", {}):
            await send({"type": "http.response.debug", "info": {"template": self.template, "context": self.context}})
        await super().__call__(scope, receive, send)


class _Page(_FromTemplate, HTMLResponse):
    pass


class _StreamedPage(_FromTemplate, StreamingResponse):
    media_type = "text/html"

    def __init__(self, chunks: Generator[str, None, None], *details: Any) -> None:
        super().__init__(chunks, *details)
        self._chunks = chunks

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            # If the client has left, the render ends now and not at some later garbage collection.
            self._chunks.close()
            self.context = {}


class Templates:
    """Makes responses from the templates in `directory`. They can use `request` and `url_for`.

    Args:
        directory: One folder, or several.
        context_processors: Functions of the request that give more names to every template.
        options: Those of `tympan.Environment`, which is the attribute `environment`, and also `env`.
    """

    def __init__(
        self,
        directory: StrPath | Iterable[StrPath],
        *,
        context_processors: Iterable[Callable[[Request], Mapping[str, Any]]] | None = None,
        **options: Any,
    ) -> None:
        folders = [directory] if isinstance(directory, str | os.PathLike) else directory
        self.environment = self.env = web_environment(folders, options)
        self.context_processors = list(context_processors or ())

    def get_template(self, name: StrPath) -> Template:
        """Return a template. A name such as `page.html` finds `page.html.kid` and the like."""
        return self.environment.get_template(existing_name(self.environment, name) or name)

    def TemplateResponse(  # noqa: N802 - Starlette's name
        self,
        request: Request,
        name: StrPath,
        context: Mapping[str, Any] | None = None,
        status_code: int = 200,
        headers: Mapping[str, str] | None = None,
        media_type: str | None = None,
        background: BackgroundTask | None = None,
        *,
        part: str | None = None,
    ) -> HTMLResponse:
        """Render the whole page, or only the block, function or slot that `part` names."""
        template, names = self.get_template(name), self._names(request, context)
        text = template.render(names) if part is None else template.render_part(part, names)
        response = _Page(text, status_code, headers, media_type, background)
        response.template, response.context = template, names
        return response

    def StreamingTemplateResponse(  # noqa: N802
        self,
        request: Request,
        name: StrPath,
        context: Mapping[str, Any] | None = None,
        status_code: int = 200,
        headers: Mapping[str, str] | None = None,
        media_type: str | None = None,
        background: BackgroundTask | None = None,
    ) -> StreamingResponse:
        """Send the page while it is rendered. The first chunk is rendered now, and the others in the thread pool."""
        template, names = self.get_template(name), self._names(request, context)
        response = _StreamedPage(started(template.stream(names)), status_code, headers, media_type, background)
        response.template, response.context = template, names
        return response

    def _names(self, request: Request, context: Mapping[str, Any] | None) -> dict[str, Any]:
        names: dict[str, Any] = {"request": request, "url_for": self.env.globals.get("url_for", request.url_for)}
        for processor in self.context_processors:
            names.update(processor(request))
        names.update(context or {})
        return names
