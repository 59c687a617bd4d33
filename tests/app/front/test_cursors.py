import sqlite3
from contextlib import closing

from app.events import store as events
from tests.app.shops import ok, refused


def record(services, *names):
    for name in names:
        with services.database.write() as connection:
            events.record(connection, services.clock(), "season.deleted", "seasons/s", "local", {"id": name})


def test_a_cursor_from_before_a_restore_is_refused_and_older_ones_go_on(local, tmp_path):
    services, client = local

    def read(after):
        page = ok(client.get("/v1/events", params={"after": after}))
        return "".join(each["data"]["id"] for each in page["items"]), page["next"]

    assert read(0) == ("", "0")
    record(services, *"ab")
    _, early = read(0)
    with closing(sqlite3.connect(tmp_path / "orderworth.db")) as live, closing(sqlite3.connect(":memory:")) as backup:
        live.backup(backup)
        record(services, *"cde")
        seen, late = read(early)
        assert (seen, read(late), read(5), read(4)[0]) == ("cde", ("", late), ("", late), "e")
        assert int(early) < int(late) < 2**53
        backup.backup(live)

    for cursor in (late, 5):
        refused(client.get("/v1/events", params={"after": cursor}), 409, "after")
    record(services, *"uvwxyz")
    problem = refused(client.get("/v1/events", params={"after": late}), 409, "after")
    assert problem["code"] == "unknown_cursor" and "after=0" in problem["detail"]
    assert [read(cursor)[0] for cursor in (0, early, 2)] == ["abuvwxyz", "uvwxyz", "uvwxyz"]
