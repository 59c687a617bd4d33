"""What it takes to supply a product: the jobs that make it, their hours as Odoo reckons them, and the materials."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from app.connectors.erp import BadRecord
from app.connectors.odoo.catalogue import Catalogue
from app.connectors.odoo.client import Row

DEEPEST = 100


@dataclass(frozen=True)
class Step:
    operation: int
    name: str
    centre: int
    setup: float
    cycle: float
    batch: float
    """What one cycle makes, in the product's own unit."""

    def hours(self, quantity: float) -> float:
        return self.setup + math.ceil(round(quantity / self.batch, 6)) * self.cycle


@dataclass(frozen=True)
class Job:
    """What would be one manufacturing order."""

    product: Row
    quantity: float
    steps: Sequence[Step]


@dataclass
class Supply:
    lines: list[list[Job]] = field(default_factory=list)
    """One for a made product, and one for each made product in a kit. Sub-assemblies come before their parent."""
    cost: float = 0
    remarks: list[str] = field(default_factory=list)


@dataclass
class _Recipe:
    """For one of a product's own unit, with its kits opened."""

    steps: list[Step] = field(default_factory=list)
    components: dict[int, float] = field(default_factory=lambda: defaultdict(float))


class Routings:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._recipes: dict[tuple[int, tuple[int, ...]], _Recipe] = {}

    def supply(self, product: Row, quantity: float, options: Sequence[int] = ()) -> Supply:
        """`options` are the attribute values of a sale's line that make no variant."""
        supply, bill = Supply(), self._catalogue.bill(product)
        if bill and bill["type"] == "phantom":
            # A kit that is sold has no manufacturing order, so its own operations are never done.
            for component, each in self._recipe(product, bill, options).components.items():
                self._add(supply, self._catalogue.product(component), quantity * each, ())
        else:
            self._add(supply, product, quantity, options)
        return supply

    def _add(self, supply: Supply, product: Row, quantity: float, options: Sequence[int]) -> None:
        recipes: dict[int, _Recipe | None] = {}
        self._collect(product, options, recipes, ())
        needed, jobs = defaultdict(float, {product["id"]: quantity}), []
        # Parents first, so that a sub-assembly that several of them use is made, and set up, once.
        for product_id, recipe in reversed(recipes.items()):
            item = self._catalogue.product(product_id)
            name = item["display_name"]
            if recipe is None:
                supply.cost += needed[product_id] * item["standard_price"]
                if item["type"] == "consu" and not item["standard_price"]:
                    supply.remarks.append(f"{name} has no cost and no bill of materials, so it is counted as free.")
                elif item["type"] == "consu" and not item["purchase_ok"]:
                    supply.remarks.append(f"{name} has no bill of materials, so only its cost is counted.")
                continue
            for component, each in recipe.components.items():
                needed[component] += needed[product_id] * each
            if not any(step.hours(1) for step in recipe.steps):
                supply.remarks.append(f"{name} has no timed operations in its bill of materials.")
            jobs.append(Job(item, needed[product_id], recipe.steps))
        if jobs:
            supply.lines.append(jobs[::-1])

    def _collect(
        self, product: Row, options: Sequence[int], recipes: dict[int, _Recipe | None], above: tuple[int, ...]
    ) -> None:
        """Adds everything that it is made of, and then the product. What is bought has no recipe."""
        if product["id"] in recipes:
            return
        path, bill = _below(above, product), self._catalogue.bill(product)
        recipe = self._recipe(product, bill, options) if bill else None
        for component in recipe.components if recipe else ():
            self._collect(self._catalogue.product(component), (), recipes, path)
        recipes[product["id"]] = recipe

    def _recipe(self, product: Row, bill: Row, options: Sequence[int]) -> _Recipe:
        key = (product["id"], tuple(options))
        if key not in self._recipes:
            recipe = _Recipe()
            operations = self._open(product, bill, 1, options, recipe, ())
            if bill["type"] == "normal":
                recipe.steps = [self._step(operation, product, bill) for operation in operations]
            self._recipes[key] = recipe
        return self._recipes[key]

    def _open(
        self, product: Row, bill: Row, quantity: float, options: Sequence[int], recipe: _Recipe, above: tuple[int, ...]
    ) -> list[Row]:
        """Adds the bill's components to the recipe, and returns its operations after those of its kits."""
        catalogue, path, operations = self._catalogue, _below(above, product), []
        runs = catalogue.convert(quantity, product["uom_id"], bill["product_uom_id"]) / bill["product_qty"]
        for row in catalogue.components(bill, product, options):
            component = catalogue.product(row["product_id"])
            amount = runs * catalogue.convert(row["product_qty"], row["product_uom_id"], component["uom_id"])
            kit = catalogue.bill(component)
            if kit and kit["type"] == "phantom":
                operations += self._open(component, kit, amount, options, recipe, path)
            else:
                recipe.components[component["id"]] += amount
        return operations + catalogue.operations(bill, product, options)

    def _step(self, operation: Row, product: Row, bill: Row) -> Step:
        """Odoo times a kit's operations, too, by the quantity and the batch of the product that is being made."""
        centre = self._catalogue.active_centre(operation["workcenter_id"], product["display_name"])
        batch, fixed = self._catalogue.batch(centre, product, bill)
        cycle = operation["minutes"] * 100 / (centre["time_efficiency"] or 100)
        batch = self._catalogue.convert(batch, bill["product_uom_id"], product["uom_id"])
        return Step(operation["id"], operation["name"], centre["id"], max(fixed, 0) / 60, max(cycle, 0) / 60, batch)


def _below(above: tuple[int, ...], product: Row) -> tuple[int, ...]:
    if product["id"] in above or len(above) >= DEEPEST:
        raise BadRecord(f"The bill of materials of {product['display_name']} contains itself, or has too many levels.")
    return (*above, product["id"])
