"""The table in which servers answer whoever has asked how they are."""

from sqlalchemy import BigInteger, Column, Text

from service.kernel import Erasure, NoExport, Tables, key_column

TABLES = Tables()

server_reports = TABLES.add(
    "server_reports",
    key_column("question"),
    key_column("server_id"),
    Column("at", BigInteger, nullable=False),
    Column("report", Text, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)
