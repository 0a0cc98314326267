"""A table's chat on its WebSocket."""

import orjson

from adapters.web.live._line import Message
from engines.values import GameId, PlayerId, Refusal
from service.base import as_json
from service.chat import Chat, say
from service.kernel import Context, IdempotencyKey

_LONGEST_KEY = 255


def chat_message(chat: Chat) -> Message:
    return {"type": "chat", **orjson.loads(as_json(chat))}


def is_a_line(message: Message) -> bool:
    key = message.get("key", "none")
    return (
        isinstance(message.get("text"), str)
        and type(message.get("game", 0)) is int
        and isinstance(key, str)
        and 0 < len(key) <= _LONGEST_KEY
    )


async def say_at(
    context: Context, table: GameId, player: PlayerId, message: Message
) -> Refusal | None:
    """`key` makes a line safe to send again, and `game` keeps it from going to a later table."""
    game, text, key = message.get("game", table), message["text"], None
    if "key" in message:
        key = IdempotencyKey.of(player, message["key"], f"say {game} {text}")
    said = await say(context, game, player, text, key)
    return said if isinstance(said, Refusal) else None
