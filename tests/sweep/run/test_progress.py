from types import SimpleNamespace

from ghp.sweep.run import progress


def test_the_time_left_starts_from_the_estimate_and_then_follows_the_pace_after_warming_up(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    bar = progress.Progress(cases=100, seconds=100, width=10)
    assert str(bar).endswith("0:00:10 left")

    # The first round also compiles. The second takes 3 s, and eight more are to come.
    for now, done in ((60, 10), (63, 20)):
        clock.now = now
        bar.count(10, failed=False)
        bar.estimate(done, 100 - done, began=0.0)
    assert str(bar).endswith("20/100  0:01:03 elapsed, 0:00:24 left")
