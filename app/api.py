"""The HTTP application: every feature's routes behind one front door."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.console.routes import router as console
from app.events.routes import router as events
from app.front import document, errors, health
from app.front.door import Door
from app.history.routes import router as history
from app.jobs.routes import router as jobs
from app.keys.gate import Gate
from app.models.routes import router as models
from app.orders.routes import router as orders
from app.orders.saved_options import router as import_options
from app.parts.routes import router as parts
from app.quotes.routes import router as quotes
from app.resources.routes import router as resources
from app.seasons.routes import router as seasons
from app.shared.services import Services
from app.webhooks.routes import router as webhooks

# Matched in this order, so what is called most comes first.
ROUTERS = (
    health.open_router,
    quotes,
    orders,
    parts,
    resources,
    import_options,
    history,
    seasons,
    models,
    jobs,
    events,
    webhooks,
    health.router,
)


def describe() -> FastAPI:
    """The routes alone, which is enough for the OpenAPI document."""
    app = FastAPIOffline(
        title="Orderworth",
        version=version("orderworth"),
        description=document.DESCRIPTION,
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=errors.HANDLERS,
    )
    for router in ROUTERS:
        app.include_router(router)
    app.include_router(console)
    document.install(app)
    return app


def create(services: Services, demo: bool = False) -> FastAPI:
    app = describe()
    app.state.services, app.state.gate, app.state.demo = services, Gate(services), demo
    app.add_middleware(Door, gate=app.state.gate)
    return app
