"""Plain functions on literal text: nothing here connects or looks a name up."""

from ipaddress import ip_address

import pytest

from app.shared.settings import Settings
from app.webhooks import urls
from solvers.common.errors import InvalidInput

PUBLIC = "93.184.216.34 172.32.0.1 2606:2800:220:1::1 64:ff9b::5db8:d822"
OTHERS = """0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 169.254.1.1 172.16.0.1 192.0.0.200 192.168.1.1 198.18.0.1 203.0.113.1
224.0.0.1 255.255.255.255 :: ::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001::1 2001:db8::1 fd00::1
fe80::1 fec0::1 ff0e::1"""


def test_only_public_addresses_are_public():
    assert [each for each in f"{PUBLIC} {OTHERS}".split() if urls.is_public(ip_address(each))] == PUBLIC.split()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://erp.invalid/", "must start with https://, unless ORDERWORTH_WEBHOOK_HOSTS"),
        ("https://10.0.0.1/", "public address"),
        ("https://[::1]/", "public address"),
        ("https://LOCALHOST./", "public address"),
        ("https://a.localhost/", "public address"),
        ("https://2130706433/", "whole IP address"),
        ("https://0x7f.1/", "whole IP address"),
        ("https://a..invalid/", "host name"),
        ("ftp://erp.invalid/", "https://"),
        ("erp.invalid", "https://"),
        ("https://erp.invalid:0/", "port"),
        ("https://me:hunter2", "port"),
        ("https://me:12/hunter2@erp.invalid/", "%2F"),
        ("https://me:hunter2#@erp.invalid/", "%23"),
        ("https://erp.invalid/\r\nhunter2", "control"),
        ("https://erp.invalid/?" + "hunter2" * 300, "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_url_is_refused_without_being_repeated(url, cause):
    with pytest.raises(InvalidInput, match=cause) as refusal:
        urls.require_allowed(urls.parse(url), ())
    assert "hunter2" not in str(refusal.value)


def test_a_listed_host_is_allowed_in_any_spelling_and_no_other():
    listed = Settings(webhook_hosts="ERP.plant.invalid, [0:0::1],10.0.0.5").listed_webhook_hosts
    for url in ("http://erp.plant.invalid.:8069/", "http://[::1]/", "https://10.0.0.5/"):
        urls.require_allowed(urls.parse(url), listed)
    for url in ("http://a.erp.plant.invalid/", "http://erp.plant.invalid@10.0.0.6/"):
        with pytest.raises(InvalidInput):
            urls.require_allowed(urls.parse(url), listed)


@pytest.mark.parametrize("hosts", ["http://erp", "erp:8069", "*.plant", "10.0.0.0/8"])
def test_the_setting_takes_only_hosts(hosts):
    with pytest.raises(InvalidInput, match="ORDERWORTH_WEBHOOK_HOSTS"):
        Settings(webhook_hosts=hosts)
