"""A long table, streamed by Starlette and Curtain. Run `uvicorn squares:app`."""

from pathlib import Path

from starlette.applications import Starlette
from starlette.routing import Route

from tympan.starlette import Templates

templates = Templates(Path(__file__).parent / "templates", autoescape="context", output="html5")


def table(request):
    # The rows could as well come from a database cursor: they are sent as they are read.
    rows = ((n, n * n) for n in range(1, 5001))
    context = {"title": request.query_params.get("title", "Squares"), "rows": rows}
    return templates.StreamingTemplateResponse(request, "table.ct", context)


app = Starlette(routes=[Route("/", table)])
