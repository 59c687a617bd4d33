import pytest

from tests.app.shops import Shop, example, ok, refused, undated
from tests.servers import Service

RFQ = {"workload": 1, "lead_time": 1, "price": 900}
GRANTS = {
    "root": ["--scope", "admin"],
    "sales": [],
    "erp": ["--scope", "book"],
    "mill-only": ["--scope", "admin", "--resource", "mill"],
    "leaver": [],
}


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("locked")) as service:
        for name in ("mill", "lathe"):
            Shop(service.client, name, undated())
        ok(service.client.put("/v1/seasons/spring", json=example("season")))
        service.keys = {
            name: service.run("keys", "create", name, *flags).stdout.strip() for name, flags in GRANTS.items()
        }
        service.clients = {name: service.connect(key) for name, key in service.keys.items()}
        yield service


def test_once_a_key_exists_every_route_but_health_needs_one(locked):
    for path, operations in ok(locked.client.get("/openapi.json"))["paths"].items():
        for method in operations:
            status = locked.client.request(method, path.replace("{", "").replace("}", "")).status_code
            assert status == (200 if path in ("/healthz", "/readyz") else 401), (method, path)
    refused(locked.connect("ow_wrong").get("/v1/resources"), 401)


@pytest.mark.parametrize(("name", "allowed"), [("sales", 1), ("erp", 3), ("root", 4)])
def test_each_scope_includes_those_before_it(locked, name, allowed):
    client, commit = locked.clients[name], {"prospect": f"o{allowed}", "size": 0, "commit": True}
    answers = [
        client.post("/v1/resources/mill/quotes", json=RFQ),
        client.put(f"/v1/resources/mill/orders/{name}", json=RFQ),
        client.post("/v1/seasons/spring/admissions", json=commit),
        client.put("/v1/resources/mill/capacity", json={"regular": 10}),
    ]
    assert [answer.is_success or answer.status_code for answer in answers] == [True] * allowed + [403] * (4 - allowed)


def test_a_limited_key_learns_nothing_of_other_resources(locked):
    client = locked.clients["mill-only"]
    for path in ("/v1/resources/lathe/policy", "/v1/resources/unknown", "/v1/seasons/spring"):
        refused(client.get(path), 403)
    for path in ("/v1/resources", "/v1/seasons", "/v1/events", "/v1/jobs", "/metrics"):
        answer = client.get(path)
        assert answer.is_success and "lathe" not in answer.text and "spring" not in answer.text
    assert "mill" in client.get("/v1/resources").text


def test_a_limited_key_s_metrics_count_only_its_own_decisions(locked):
    def counts():
        lines = locked.clients["mill-only"].get("/metrics").text.splitlines()
        counters = (line.rsplit(" ", 1) for line in lines if "_total{" in line or "_count{" in line)
        return {name: float(count) for name, count in counters}

    accepted = 'orderworth_decisions_total{decision="accept",kind="quote"}'
    before = counts()
    for name in ("lathe", "mill", "lathe"):
        ok(locked.clients["root"].post(f"/v1/resources/{name}/quotes", json=RFQ))
    assert counts() == before | {accepted: before.get(accepted, 0) + 1}


def test_a_job_is_private_to_its_key(locked):
    started = locked.clients["sales"].post(
        "/v1/planning/pricing", json=example("pricing"), headers={"Prefer": "wait=0"}
    )
    place = started.headers["location"]
    assert [locked.clients[name].get(place).status_code for name in ("sales", "erp", "root")] == [200, 404, 200]


def test_events_name_the_key_and_no_secret_is_stored_or_logged(locked):
    Shop(locked.clients["erp"], "lathe").order("a", **RFQ)
    assert ok(locked.clients["root"].get("/v1/events", params={"resource": "lathe"}))["items"][-1]["actor"] == "erp"
    written = b"".join(path.read_bytes() for path in locked.folder.rglob("*") if path.is_file())
    assert b"mill-only" in written and not any(key.encode() in written for key in locked.keys.values())


def test_a_revoked_key_is_refused_at_once(locked):
    ok(locked.clients["leaver"].get("/v1/resources"))
    assert locked.run("keys", "revoke", "leaver").returncode == 0
    refused(locked.clients["leaver"].get("/v1/resources"), 401)
    assert "leaver\tquote\tall\trevoked" in locked.run("keys", "list").stdout
    assert "is taken" in locked.run("keys", "create", "leaver").stderr


@pytest.mark.parametrize("headers", [{"Host": "shop.example"}, {"Origin": "https://shop.example"}, {"Origin": "null"}])
def test_foreign_host_and_origin_headers_are_refused_only_without_a_key(client, locked, headers):
    assert refused(client.get("/v1/resources", headers=headers), 403)["code"] == "foreign_request"
    ok(locked.clients["sales"].get("/v1/resources", headers=headers))


def test_without_a_key_it_will_not_start_beyond_loopback(tmp_path):
    service = Service(tmp_path)
    attempt = service.run("serve", "--host", "0.0.0.0", "--port", str(service.port))
    assert attempt.returncode == 1 and "keys create" in attempt.stderr
