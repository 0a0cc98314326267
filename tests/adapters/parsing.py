"""Drives any wire parser as a connection does, without a socket."""

from itertools import pairwise

from hypothesis import strategies as st

from adapters.tcp._parser import ProtocolError

CUTS = st.lists(st.integers(0, 10_000), max_size=12)


def messages_of(make_parser, chunks):
    """All that a new parser yields. If it gives up, the last item is the class ProtocolError."""
    parser, messages = make_parser(), []
    try:
        for chunk in chunks:
            parser.feed(chunk)
            while (message := parser.next_message()) is not None:
                messages.append(message)
    except ProtocolError:
        messages.append(ProtocolError)
    return messages


def check_parser(make_parser, data, cuts):
    """The messages in `data`, which must be the same whole, cut at `cuts` and byte by byte.

    A cut may be any integer: it wraps round.
    """
    whole = messages_of(make_parser, [data])
    for places in (sorted(cut % (len(data) + 1) for cut in cuts), range(len(data))):
        chunks = [data[start:end] for start, end in pairwise([0, *places, len(data)])]
        assert messages_of(make_parser, chunks) == whole
    return whole


def streams(*fragments):
    """Bytes made of a protocol's own fragments and of noise, so that they get past its framing."""
    return st.lists(st.sampled_from(fragments) | st.binary(max_size=6), max_size=30).map(b"".join)
