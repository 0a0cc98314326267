from engines.clock import clock_in_words, time_in_words


def test_time_left_is_rounded_down_to_two_units():
    assert [time_in_words(s) for s in (0.9, 59.9, 3601, 86_399.9, 3 * 86_400 + 3700)] == [
        "0 seconds",
        "59 seconds",
        "1 hour",
        "23 hours 59 minutes",
        "3 days 1 hour",
    ]


def test_clocks():
    assert [clock_in_words(each) for each in ("none", "5m+3s", "10m+0s", "3d/turn")] == [
        "No clock",
        "5 minutes + 3 seconds",
        "10 minutes",
        "3 days a turn",
    ]
