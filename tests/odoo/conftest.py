from contextlib import closing

import psycopg
import pytest

from app.connectors.erp import Refused
from app.connectors.odoo.adapter import OdooErp
from app.connectors.odoo.client import Client
from app.connectors.odoo.setup import set_up
from tests.odoo.server import Odoo
from tests.odoo.shop import Shop, make_keys


@pytest.fixture(scope="session")
def odoo(postgres, tmp_path_factory):
    odoo = Odoo(postgres, tmp_path_factory.mktemp("odoo"))
    odoo.keys = make_keys(odoo)
    with odoo:
        yield odoo


@pytest.fixture(scope="session")
def client_of(odoo):
    clients = {user: Client(odoo.url, odoo.database, key) for user, key in odoo.keys.items()}
    yield clients
    for client in clients.values():
        client.close()


@pytest.fixture(scope="session")
def first_setup(client_of):
    """What a sync is told before it, and what it says that it did. Each Odoo has only one."""
    with pytest.raises(Refused) as before:
        OdooErp(client_of["connector"], None).plant()
    return str(before.value), set_up(client_of["admin"])


@pytest.fixture(scope="session")
def whole_shop(client_of, first_setup):
    return Shop(client_of["admin"])


@pytest.fixture
def shop(whole_shop):
    """No sale stays open from one test to the next."""
    yield whole_shop
    whole_shop.cancel_all()


@pytest.fixture
def erp(client_of, shop):
    return OdooErp(client_of["connector"], None)


@pytest.fixture
def odoo_rows(odoo):
    """Gives the version of each row that the connector could write. Any write changes it, even of the same value."""
    tables = "x_orderworth_answer sale_order sale_order_line mail_message ir_model_fields ir_model_access ir_ui_view"
    with closing(psycopg.connect(odoo.database_url, autocommit=True)) as connection:
        yield lambda: {
            table: connection.execute(f"SELECT id, xmin::text FROM {table} ORDER BY id").fetchall()
            for table in tables.split()
        }
