from spde_dashboard.session.turns import Turns


def test_pages_build_in_order_of_arrival_with_a_rest_between_parts(monkeypatch):
    now, turns = 0.0, Turns()
    monkeypatch.setattr("time.monotonic", lambda: now)
    assert turns.wait(1, True) == 0
    with turns.building():
        now = 1.0
    assert [turns.wait(page, True) for page in (3, 2, 1)] == [1, 1, 1]

    now = 2.0
    assert turns.wait(3, True) > turns.wait(2, True) > turns.wait(1, True) == 0
    turns.leave(2)  # its tab is closed
    now = 9.0
    assert turns.wait(1, False) > 0
    assert turns.wait(3, True) == turns.wait(1, False) == 0
