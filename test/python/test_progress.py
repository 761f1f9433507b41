"""What the bar says, on a clock that the test turns."""

import io
from types import SimpleNamespace

import pytest
from shaplens import _progress


class Screen(io.StringIO):
    def isatty(self):
        return True


def lines_drawn(monkeypatch, screen, steps):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(_progress, "time", clock)
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    with _progress.following("Explaining") as show:
        for seconds, fraction in steps:
            clock.monotonic = lambda seconds=seconds: seconds
            if show:
                show(fraction)
    return screen.getvalue().split("\r\x1b[K")[1:]


def test_the_bar_counts_down_between_reports_and_is_erased(monkeypatch):
    steps = [(0.1, 0), (1, 0), (10, 0.05), (20, 0.5), (20.01, 0.5), (25, 0.5), (40, 1)]
    assert lines_drawn(monkeypatch, Screen(), steps) == [
        "Explaining ░░░░░░░░░░░░░░░░░░░░░░░░ ",
        "Explaining █░░░░░░░░░░░░░░░░░░░░░░░ 5%, about 3 min left",
        "Explaining ████████████░░░░░░░░░░░░ 50%, about 20 s left",
        "Explaining ████████████░░░░░░░░░░░░ 50%, about 15 s left",
        "Explaining ████████████████████████ 100%",
        "",
    ]


@pytest.mark.parametrize(
    ("screen", "steps"),
    [(Screen(), [(0.2, 0.5), (0.6, 1)]), (io.StringIO(), [(5, 0.5), (10, 1)])],
    ids=["a quick call", "a log file"],
)
def test_nothing_is_drawn_for(monkeypatch, screen, steps):
    assert lines_drawn(monkeypatch, screen, steps) == []
