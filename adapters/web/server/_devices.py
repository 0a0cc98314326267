"""A few words by which a player can tell their sign-ins apart. No more of a User-Agent is kept."""

from starlette.requests import HTTPConnection

# In this order, because each claims to be those after it too.
_PROGRAMS = {
    "Edg": "Edge",
    "OPR/": "Opera",
    "Firefox/": "Firefox",
    "FxiOS/": "Firefox",
    "Chrome/": "Chrome",
    "CriOS/": "Chrome",
    "Safari/": "Safari",
    "curl/": "curl",
}
_SYSTEMS = {
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Android": "Android",
    "CrOS": "ChromeOS",
    "Windows": "Windows",
    "Macintosh": "Mac",
    "Linux": "Linux",
}


def device_of(request: HTTPConnection) -> str:
    agent = request.headers.get("user-agent", "")
    program = next((name for mark, name in _PROGRAMS.items() if mark in agent), "A program")
    system = next((name for mark, name in _SYSTEMS.items() if mark in agent), None)
    return f"{program} on {system}" if system else program
