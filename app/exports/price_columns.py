"""Which columns say what an order is worth: for all its pieces, after its discount and before tax."""

import numpy as np

from app.exports.columns import Columns
from app.exports.sample import equal, mostly, ratio
from solvers.common.checks import require

_HIGHEST_TAX = 0.3
_MOST_UNNAMED = 60


def choose_price(columns: Columns) -> None:
    chosen = columns.chosen
    for rate, field in (("unit_price", "price"), ("unit_cost", "variable_cost")):
        if rate in chosen:
            chosen[field] = chosen.pop(rate)
            columns.per_piece.add(field)
    if "price" not in chosen and not columns.is_given("price"):
        _choose_among_headings(columns)
    rates = columns.named("unit_price")
    columns.require(
        "price", f"{columns.name(rates[0])} is for one piece, and no column has the quantity. " if rates else ""
    )
    if "price" in chosen:
        _choose_quantity(columns, chosen["price"])
        _choose_tax(columns, chosen["price"])
    _choose_cost(columns)
    for field in columns.per_piece:
        require("quantity" in chosen, "columns", f"a {field} for one piece needs a quantity; add quantity:HEADING")
    if not columns.per_piece and not {"open_quantity", "delivered"} & chosen.keys():
        chosen.pop("quantity", None)


def _choose_among_headings(columns: Columns) -> None:
    named, note = columns.candidates("price"), columns.purpose.notes.append
    rates = [each for each in columns.candidates("unit_price") if not _counts_pieces(columns, each)]
    wholes = list(named)
    for each in named:
        others = [other for other in wholes if other != each]
        if (whole := _total_of(columns, each, others)) is not None:
            note(f"{columns.name(each)} is the price of one piece, and {columns.name(whole)} that of them all.")
        elif (net := next((other for other in others if _is_net_of(columns, other, each)), None)) is not None:
            note(f"{columns.name(each)} includes tax, and {columns.name(net)} does not.")
        else:
            continue
        wholes.remove(each)
    if not wholes or columns.meaning(wholes[0]).may_be_per_piece:
        for rate in [*wholes[:1], *rates]:
            if (whole := _total_of(columns, rate, _unnamed(columns), by_product=True)) is not None:
                note(f"{columns.name(whole)} is the quantity times {columns.name(rate)}.")
                wholes = [whole]
                break
    if wholes and columns.sample.texts(wholes[0]):
        columns.take("price", wholes)
    elif "quantity" in columns.chosen:
        columns.take("price", rates[:1])


def _unnamed(columns: Columns) -> list[int]:
    taken, meanings = set(columns.chosen.values()), columns.header.meanings
    return [column for column, each in enumerate(meanings) if not each.ranks and column not in taken][:_MOST_UNNAMED]


def _counts_pieces(columns: Columns, column: int) -> bool:
    """SAP's `Price Unit` says for how many pieces the price is. Odoo's `price_unit` is the price itself."""
    numbers = columns.sample.numbers(column)
    return "price_unit" in columns.meaning(column).ranks and mostly(np.isin(numbers, (1, 10, 100, 1000)), numbers)


def _total_of(columns: Columns, rate: int, others: list[int], by_product: bool = False) -> int | None:
    """The one of the others that is this column times the quantity, if any is."""
    numbers, chosen = columns.sample.numbers, columns.chosen
    counts = [numbers(chosen[field]) for field in ("quantity", "workload") if field in chosen]
    pieces = [each for each in columns.candidates("price_unit") if _counts_pieces(columns, each)]
    counts += [ratio(counts[0], numbers(each)) for each in pieces]
    counts = [count for count in counts if not mostly(count == 1, count) or (count > 1).any()]
    for other in others:
        if any(equal(numbers(rate) * count, numbers(other)) for count in counts):
            return other
    for other in others if columns.meaning(rate).may_be_per_piece and not by_product else ():
        times = ratio(numbers(other), numbers(rate))
        # A discount or a tax may stand between them, or the file may leave out the quantity.
        shares = [times / np.where(count > 0, count, np.nan) for count in counts if (count >= 2).any()]
        if any(mostly((share >= 0.5) & (share <= 1 + _HIGHEST_TAX), share) for share in shares) and (times > 1.3).any():
            return other
        if equal(times, np.maximum(np.rint(times), 1)) and (times > 1.5).any():
            return other
    return None


def _is_net_of(columns: Columns, net: int, gross: int) -> bool:
    numbers = columns.sample.numbers
    taxes = [numbers(each) for each in columns.candidates("tax")]
    if any(equal(numbers(net) + tax, numbers(gross)) and (tax > 0).any() for tax in taxes):
        return True
    if any(equal(numbers(net) * (1 + rate / 100), numbers(gross)) and (rate > 0).any() for rate in taxes):
        return True
    rate = ratio(numbers(gross), numbers(net)) - 1
    is_named = columns.meaning(net).has("net") or columns.meaning(gross).has("gross")
    return is_named and not columns.meaning(gross).has("net") and mostly((rate >= 0) & (rate <= _HIGHEST_TAX), rate)


def _choose_quantity(columns: Columns, own: int) -> None:
    meaning, chosen, warn = columns.meaning(own), columns.chosen, columns.purpose.warnings.append
    has_pieces = "quantity" in chosen and bool((np.abs(columns.sample.numbers(chosen["quantity"]) - 1) > 0).any())
    if meaning.is_per_piece and "price" not in columns.per_piece:
        if "quantity" in chosen:
            columns.per_piece.add("price")
        if columns.is_given("price") and has_pieces:
            warn(
                f"{columns.name(own)} is the price of one piece, so it was multiplied by "
                f"{columns.name(chosen['quantity'])}. If it is the whole price, add quantity: to `columns`."
            )
        elif "quantity" not in chosen and not columns.is_given("quantity"):
            warn(
                f"{columns.name(own)} was read as the whole order's price, since no column has the quantity. "
                f"If it is for one piece, set {columns.option('unit_price', own)},quantity:HEADING."
            )
    if "price" in columns.per_piece:
        columns.take("price_unit", [each for each in columns.candidates("price_unit") if _counts_pieces(columns, each)])
        discounts = [each for each in columns.candidates("discount") if (columns.sample.numbers(each) > 0).any()]
        columns.take("discount", [each for each in discounts if _is_percent(columns, each)])
        if discounts and "discount" not in chosen and not columns.is_given("discount"):
            warn(
                f"{columns.name(discounts[0])} was not taken off the price. "
                f"If it is a percentage, set {columns.option('discount', discounts[0])}."
            )
    elif meaning.may_be_per_piece and has_pieces and not columns.is_given("price"):
        warn(
            f"{columns.name(own)} was read as the price of the whole quantity. "
            f"If it is for one piece, set {columns.option('unit_price', own)}."
        )


def _is_percent(columns: Columns, column: int) -> bool:
    return columns.meaning(column).has("percent") or any(text.endswith("%") for text in columns.sample.texts(column))


def _choose_tax(columns: Columns, own: int) -> None:
    """A total includes its tax if it says so, or if the tax is a round share of the rest and not of the total."""
    meaning, numbers = columns.meaning(own), columns.sample.numbers
    if (
        meaning.has("net", "subtotal")
        or columns.is_given("tax")
        or columns.is_given("price")
        or columns.per_piece - {"workload"}
    ):
        return
    taxes = [each for each in columns.candidates("tax") if (numbers(each) > 0).any()]
    paid = [each for each in taxes if not _is_percent(columns, each) and not columns.meaning(each).has("rate")]
    others = [each for each in columns.candidates("price") if each != own]
    is_net = any(_is_net_of(columns, own, each) for each in others) or (
        paid and _is_round(numbers(paid[0]), numbers(own))
    )
    if is_net and not meaning.has("gross"):
        return
    if paid and (meaning.has("gross", "grand") or _is_round(numbers(paid[0]), numbers(own) - numbers(paid[0]))):
        columns.take("tax", paid)
    elif meaning.has("gross") and taxes:
        columns.take("tax", taxes)
    elif meaning.has("gross") or (taxes and meaning.has("total")):
        advice = columns.option("tax", taxes[0]) if taxes else "`columns` to a column without tax"
        columns.purpose.warnings.append(
            f"{columns.name(own)} may include tax, which is not the shop's to keep. If it does, set {advice}."
        )


def _is_round(tax: np.ndarray, net: np.ndarray) -> bool:
    """Rates are whole or half percents, or in a few countries one rate with a tenth or a quarter."""
    percent = 100 * ratio(tax, net)
    for step in (0.5, 0.25, 0.1):
        rounded = np.rint(percent / step) * step
        is_one = step == 0.5 or len(np.unique(rounded[rounded > 0])) == 1
        if (
            is_one
            and mostly(np.abs(rounded * net / 100 - tax) <= 0.011, percent)
            and (rounded <= 100 * _HIGHEST_TAX).any()
        ):
            return True
    return False


def _choose_cost(columns: Columns) -> None:
    own, chosen = columns.take("variable_cost"), columns.chosen
    if own is None or "quantity" not in chosen:
        return
    if columns.meaning(own).is_per_piece:
        columns.per_piece.add("variable_cost")
    elif "price" in chosen and not columns.is_given("variable_cost") and not columns.is_given("unit_cost"):
        # Beside a price for one piece, a cost may be for one piece too.
        numbers, pieces = columns.sample.numbers, columns.sample.numbers(chosen["quantity"])
        each = numbers(chosen["price"]) if "price" in columns.per_piece else ratio(numbers(chosen["price"]), pieces)
        if mostly(numbers(own) < each, numbers(own), each) and mostly(pieces >= 3, pieces) and (numbers(own) > 0).any():
            columns.purpose.warnings.append(
                f"{columns.name(own)} was read as the cost of the whole quantity, but is less than one piece's "
                f"price. If it is for one piece, set {columns.option('unit_cost', own)}."
            )
