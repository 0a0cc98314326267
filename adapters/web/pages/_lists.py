"""A player's inbox and the open tables, as the front page and /play show them."""

from markupsafe import Markup

from adapters.web._site import Site
from service.history import ListedGame
from service.inbox import Contents, Inbox
from service.players import Player


async def render_in_turn(site: Site, template: str, **values: object) -> Markup:
    """Each takes a millisecond or two, so one at a time lets moves in between, and refuses none."""
    async with site.rendering:
        return Markup(site.templates.render(template, **values))


async def inbox_part(site: Site, player: Player | None) -> dict[str, object]:
    """Gives the values `inbox`, `due` and `offers_push`, for a page that shows it."""
    if player is None:
        return {"inbox": "", "due": 0, "offers_push": False}
    contents = await site.inboxes.reader.read(player.id)
    inbox, html = await render_inbox(site, player, contents)
    slow = any(each.turn.table.terms.slow for each in contents.turns.values())
    offers_push = slow and bool(site.service.settings.push.services)
    return {"inbox": html, "due": len(inbox.waiting), "offers_push": offers_push}


async def render_inbox(site: Site, player: Player, contents: Contents) -> tuple[Inbox, Markup]:
    async with site.rendering:
        now = site.service.context.uptime.stamp()
        inbox = contents.inbox(now)
        shown = {item.game.id for item in inbox.waiting if item.game}
        html = site.templates.render(
            "inbox.html",
            player=player,
            inbox=inbox,
            others=[game for game in contents.games(now) if game.id not in shown],
            more_games=contents.more_games,
            sent=contents.sent_challenges(),
        )
    return inbox, Markup(html)


def open_to(player: Player | None, tables: list[ListedGame]) -> list[ListedGame]:
    """A table at which the reader sits is among their own games."""
    return [each for each in tables if not (player and player.id in {p.id for p in each.players})]
