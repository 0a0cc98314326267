"""A game of Mastermind as text."""

from engines.mastermind.view import View, spell
from engines.values import Names


def draw(view: View, names: Names) -> str:
    options = view.options
    lines = [
        f"{options.length} pegs, {options.colours} colours, {options.max_attempts} attempts",
        "",
    ]
    for number, attempt in enumerate(view.attempts, 1):
        answer = "X" * attempt.perfect + "o" * attempt.partial
        lines.append(f"{number:>4}  {spell(attempt.pegs)}  {answer}".rstrip())
    lines.append(f"code  {spell(view.code) if view.code else ' '.join('?' * options.length)}")
    return "\n".join([*lines, "", "X in place, o misplaced"])
