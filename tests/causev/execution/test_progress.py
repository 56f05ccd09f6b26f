from causev.execution import progress


def test_the_time_remaining_leaves_out_the_first_wait(monkeypatch, capsys):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    with progress.progress_bar("Calls", 50, True) as advance:
        for seconds in 1000, 20:
            now[0] += seconds
            advance(10)
    assert capsys.readouterr().err == "Calls 20/50 (40%), 0:01:00 remaining\n"
