"""The settings that all games share. Each game's adapter brings a section of its own."""

from collections.abc import Mapping
from typing import Any, TypeVar
from urllib.parse import urlsplit

from attrs import field, frozen

from service.base import Network
from service.settings._parsers import (
    boolean,
    duration,
    filled,
    networks,
    one_of,
    period,
    setting,
    site_url,
    text,
    whole,
    words,
)
from service.settings._push import Push
from service.settings._webhooks import Webhooks

Section = TypeVar("Section")


@frozen
class Limits:
    trusted: tuple[Network, ...] = setting(
        "127.0.0.0/8, ::1", networks, "Addresses that per-address and rate limits spare."
    )
    connections: int = setting(20_000, whole(), "Open connections in all.")
    connections_per_address: int = setting(200, whole(), "Open connections from one address.")
    messages_per_second: int = setting(
        100, whole(), "Messages on one connection, with bursts of ten times as many."
    )
    requests_per_second: int = setting(
        30, whole(), "New connections and HTTP requests from one address, with the same bursts."
    )
    bad_messages: int = setting(100, whole(), "Malformed messages on one connection in an hour.")
    first_message: float = setting("2m", period, "Time to send the first message.")
    unfinished_message: float = setting("30s", period, "Time to finish a message once begun.")
    send_queue: int = setting(
        262_144, whole(131_072), "Bytes held for a client that is not reading; 131072 or more."
    )
    new_players_per_hour: int = setting(300, whole(), "Players created from one address.")
    new_seats_per_hour: int = setting(2_000, whole(), "Games opened or joined from one address.")
    moves_per_hour: int = setting(100_000, whole(), "Moves from one address.")
    waiting_games: int = setting(100, whole(), "Games from one address that have not started.")
    events_per_game: int = setting(100_000, whole(), "A game with this many events is abandoned.")
    wrong_keys_per_hour: int = setting(60, whole(), "Wrong keys from one address.")
    analyses_per_day: int = setting(30, whole(0), "Analyses that one account may ask for.")
    challenges_per_day: int = setting(
        50, whole(), "Challenges and rematches from one player that are not accepted."
    )
    tournaments: int = setting(
        20, whole(0), "Tournaments of one account that are unfinished, or less than a day old."
    )
    idle_games: int = setting(
        5_000, whole(0), "Games played by HTTP that stay in memory between two requests."
    )
    subscriptions_per_hour: int = setting(
        300, whole(), "Times that notifications are turned on from one address."
    )
    downloads: int = setting(
        8, whole(), "Downloads of records at once. One address may have half of them."
    )


@frozen
class Tls:
    listeners: tuple[str, ...] = setting("", words, "Listeners that speak TLS, or `all`.")
    certificate: str = setting("", text, "PEM file with the certificate chain.")
    key: str = setting("", text, "PEM file with the private key, unless the chain's file has it.")


@frozen
class Proxy:
    trusted: tuple[Network, ...] = setting(
        "", networks, "Proxies whose word on a client's address is believed."
    )
    listeners: tuple[str, ...] = setting(
        "", words, "Listeners on which those proxies send the PROXY protocol, or `all`."
    )


@frozen
class Http:
    origins: tuple[str, ...] = setting(
        "", words, "Origins that may play besides the page's own, such as `https://games.example`."
    )
    public_url: str = setting(
        "", site_url, "Where browsers reach the site, such as `https://example.org/games/`."
    )

    @property
    def root(self) -> str:
        """Returns what stands before each of the site's paths: `/games`, or nothing."""
        return urlsplit(self.public_url).path.rstrip("/")

    @property
    def public_origin(self) -> str:
        return self.public_url.removesuffix(f"{self.root}/")


@frozen
class Metrics:
    host: str = setting("127.0.0.1", filled, "Address of the `metrics` listener.")


@frozen
class Log:
    format: str = setting("text", one_of("text", "json"), "`text` or `json`, on standard error.")
    level: str = setting(
        "info", one_of("debug", "info", "warning", "error"), "`debug`, `info`, `warning`, `error`."
    )


@frozen
class Bots:
    delay: float = setting("0.7s", duration, "Pause before the computer moves.")


@frozen
class Ratings:
    early_forfeits: int = setting(
        5, whole(0), "A player's wins by early forfeit that are rated in seven days; 0 is no limit."
    )


@frozen
class HolidayRules:
    days: int = setting(
        30, whole(0, 365), "Days a year for which a player may pause their slow clocks; 0 is none."
    )


@frozen
class ChatRules:
    enabled: bool = setting("true", boolean, "Whether the players of a table can chat.")
    lines_per_minute: int = setting(20, whole(), "Lines from one player, at all their tables.")


@frozen
class Pool:
    processes: int = setting(
        2,
        whole(0),
        "Processes for slow bots, and as many for history. Analysis has one. 0 uses threads.",
    )
    queue: int = setting(100, whole(), "Jobs of one kind that may wait for those processes.")


@frozen
class Backup:
    every: float = setting("0", duration, "Time between the server's own backups; 0 is none.")
    folder: str = setting("", text, "Where they go. If empty, `backups` beside a SQLite file.")
    keep: int = setting(7, whole(), "How many are kept.")


@frozen
class Settings:
    db: str = setting("adjourn.db", filled, "A SQLite file, or a `postgresql://` URL.")
    host: str = setting("127.0.0.1", filled, "Address to listen on; `::` is all of IPv4 and IPv6.")
    grace: float = setting("2m", duration, "How long the seat of a player who drops is kept.")
    restart_grace: float = setting(
        "15m", duration, "How long a seat is kept if the server went down."
    )
    rejoin: str = setting(
        "address", one_of("address", "name"), "Who may retake a seat: its `address`, or its `name`."
    )
    lease: float = setting("10s", period, "Silence after which other servers take one for dead.")
    drain: float = setting(
        "5s", duration, "With other servers running, the time from failing `/readyz` to stopping."
    )
    limits: Limits = Limits()
    tls: Tls = Tls()
    proxy: Proxy = Proxy()
    http: Http = Http()
    metrics: Metrics = Metrics()
    log: Log = Log()
    bots: Bots = Bots()
    ports: Mapping[str, int | None] = field(factory=dict)
    games: Mapping[str, Any] = field(factory=dict)
    backup: Backup = Backup()
    workers: Pool = Pool()
    webhooks: Webhooks = field(factory=Webhooks)
    ratings: Ratings = Ratings()
    holidays: HolidayRules = HolidayRules()
    sign_up: str = setting(
        "open", one_of("open", "invitation"), "`open`, or `invitation`: over TCP only keys play."
    )
    private_history: bool = setting(
        "false", boolean, "Show games, players and scoreboards only to those who are signed in."
    )
    show_up: float = setting(
        "5m", period, "Time for every player to come to a game with a live clock."
    )
    offer_lifetime: float = setting(
        "14d", period, "How long a challenge, a rematch or a search of days stays open."
    )
    push: Push = field(factory=Push)
    chat: ChatRules = ChatRules()
    abandon_after: float = setting(
        "0", duration, "Time after which a game that nobody touches is abandoned; 0 is never."
    )

    @property
    def by_invitation(self) -> bool:
        return self.sign_up == "invitation"

    def section(self, section_type: type[Section]) -> Section:
        """Returns a game's own settings."""
        return next(s for s in self.games.values() if isinstance(s, section_type))
