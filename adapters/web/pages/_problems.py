"""Words a failure as a page."""

from fastapi.exceptions import RequestValidationError

from adapters.web.pages._rendering import Templates
from adapters.web.pages._stale import SignedOut, StalePage

_MOST_QUOTED = 40


def problem_page(templates: Templates, failure: Exception, status: int, error: str) -> str:
    """`error` is what a program would be told."""
    heading = "Not found" if status == 404 else "That did not work"
    if isinstance(failure, StalePage):
        heading = failure.heading
    elif isinstance(failure, RequestValidationError):
        # Pages leave nothing but numbers for FastAPI to check.
        given = str(failure.errors()[0]["input"])
        quoted = given if len(given) <= _MOST_QUOTED else f"{given[:_MOST_QUOTED]}…"
        error = f"this address has “{quoted}” where a whole number belongs"
    elif error == "Not Found":
        error = "there is no page at this address"
    return templates.render(
        "problem.html",
        heading=heading,
        sentence=f"{error[:1].upper()}{error[1:].removesuffix('.')}.",
        stale=isinstance(failure, StalePage),
        signed_out=isinstance(failure, SignedOut),
    )
