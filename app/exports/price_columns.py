"""Which columns say what an order is worth: for all its pieces, after its discount and before tax."""

import numpy as np

from app.exports.columns import Columns
from app.exports.sample import equal, mostly, ratio
from solvers.common.checks import require
from solvers.common.kernels import Floats

_HIGHEST_TAX = 0.3


def choose_price(columns: Columns) -> None:
    chosen = columns.chosen
    for rate, field in (("unit_price", "price"), ("unit_cost", "variable_cost")):
        if rate in chosen:
            chosen[field] = chosen.pop(rate)
            columns.per_piece.add(field)
    if not {"price", "hourly_rate"} & chosen.keys() and not columns.is_given("price"):
        _choose_among_headings(columns)
    if "hourly_rate" in chosen:
        require(columns.purpose.time_unit, "columns", "an hourly_rate needs a resource that counts time")
        chosen["price"], columns.is_hourly = chosen.pop("hourly_rate"), True
    rates = columns.named("unit_price")
    advice = ""
    if rates:
        advice = f"{columns.name(rates[0])} is for one piece, and no column has the quantity. "
        if not columns.meaning(rates[0]).has("piece"):
            advice += f"If it is for one hour, set {columns.option('hourly_rate', rates[0])}. "
    columns.require("price", advice)
    if "price" in chosen and not columns.is_hourly:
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
    wholes = _without_order_totals(columns, named)
    for each in list(wholes):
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
            if (whole := _product_of(columns, rate, columns.unnamed())) is not None:
                note(f"{columns.name(whole)} is the quantity times {columns.name(rate)}.")
                wholes = [whole]
                break
    if wholes and columns.sample.texts(wholes[0]):
        columns.take("price", wholes)
    elif "quantity" in columns.chosen and rates:
        columns.take("price", rates[:1])
    elif columns.purpose.time_unit:
        columns.take("hourly_rate")


def _without_order_totals(columns: Columns, named: list[int]) -> list[int]:
    """Beside each line's own amount, one that is the same on all the lines of an order is the order's."""
    if "order_id" not in columns.chosen:
        return list(named)
    ids = columns.sample.cells(columns.chosen["order_id"])
    later = np.array([index for index in range(1, len(ids)) if ids[index] == ids[index - 1] != ""], dtype=np.intp)
    steps = {each: columns.sample.numbers(each)[later] - columns.sample.numbers(each)[later - 1] for each in named}
    if not any((np.abs(steps[each]) > 0).any() and not columns.meaning(each).may_be_per_piece for each in named):
        return list(named)
    return [each for each in named if (steps[each] != 0).any()]


def _counts_pieces(columns: Columns, column: int) -> bool:
    """SAP's `Price Unit` says for how many pieces the price is. Odoo's `price_unit` is the price itself."""
    if "price_unit" not in columns.meaning(column).ranks or columns.header.headings[column].lower().startswith("unit"):
        return False
    numbers = columns.sample.numbers(column)
    prices = {*columns.named("price", taken_too=True), *columns.named("unit_price", taken_too=True)}
    return bool(prices - {column}) and mostly(np.isin(numbers, (1, 10, 100, 1000)), numbers)


def _multipliers(columns: Columns) -> list[Floats]:
    """What a rate might be multiplied by. A column of ones proves nothing."""
    numbers, chosen = columns.sample.numbers, columns.chosen
    counts = [numbers(chosen[field]) for field in ("quantity", "workload") if field in chosen]
    counts += [ratio(counts[0], numbers(each)) for each in _price_units(columns)]
    return [count for count in counts if not mostly(count == 1, count) or (count > 1).any()]


def _product_of(columns: Columns, rate: int, others: list[int]) -> int | None:
    """The one of the others that is this column times the quantity, if any is."""
    numbers = columns.sample.numbers
    products = [numbers(rate) * count for count in _multipliers(columns)]
    return next((other for other in others if any(equal(each, numbers(other)) for each in products)), None)


def _total_of(columns: Columns, rate: int, others: list[int]) -> int | None:
    """Like `_product_of`, but a discount or a tax may stand between them, or the file may leave out the quantity."""
    if (whole := _product_of(columns, rate, others)) is not None or not columns.meaning(rate).may_be_per_piece:
        return whole
    counts = [np.where(count > 0, count, np.nan) for count in _multipliers(columns) if (count >= 2).any()]
    for other in others:
        times = ratio(columns.sample.numbers(other), columns.sample.numbers(rate))
        shares = [times / count for count in counts]
        is_near = any(mostly((share >= 0.5) & (share <= 1 + _HIGHEST_TAX), share) for share in shares)
        is_multiple = equal(times, np.maximum(np.rint(times), 1))
        if (is_near and (times > 1.3).any()) or (is_multiple and (times > 1.5).any()):
            return other
    return None


def _price_units(columns: Columns) -> list[int]:
    return [each for each in columns.candidates("price_unit") if _counts_pieces(columns, each)]


def _is_net_of(columns: Columns, net: int, gross: int) -> bool:
    numbers = columns.sample.numbers
    taxes = [numbers(each) for each in columns.candidates("tax")]
    if any(equal(numbers(net) + tax, numbers(gross)) and (tax > 0).any() for tax in taxes):
        return True
    if any(equal(numbers(net) * (1 + rate / 100), numbers(gross)) and (rate > 0).any() for rate in taxes):
        return True
    rate = ratio(numbers(gross), numbers(net)) - 1
    is_named = columns.meaning(net).has("net", "subtotal") or columns.meaning(gross).has("gross")
    return is_named and not columns.meaning(gross).has("net") and mostly((rate >= 0) & (rate <= _HIGHEST_TAX), rate)


def _choose_quantity(columns: Columns, own: int) -> None:
    meaning, chosen, warn = columns.meaning(own), columns.chosen, columns.purpose.warnings.append
    has_pieces = "quantity" in chosen and bool((np.abs(columns.sample.numbers(chosen["quantity"]) - 1) > 0).any())
    has_price_unit = meaning.may_be_per_piece and not columns.is_given("price") and _price_units(columns)
    if (meaning.is_per_piece or has_price_unit) and "price" not in columns.per_piece:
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
        columns.take("price_unit", _price_units(columns))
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
    is_settled = columns.is_given("tax") or columns.is_given("price") or "price" in columns.per_piece
    if is_settled or meaning.has("net", "subtotal"):
        return
    taxes = [each for each in columns.candidates("tax") if (numbers(each) > 0).any()]
    paid = [each for each in taxes if not _is_percent(columns, each) and not columns.meaning(each).has("rate")]
    is_net = any(_is_net_of(columns, own, each) for each in columns.candidates("price") if each != own)
    is_gross = meaning.has("gross", "grand")
    if paid:
        tax = numbers(paid[0])
        rest = numbers(own) - tax
        is_net = is_net or _is_round(tax, numbers(own))
        is_gross = is_gross or _is_round(tax, rest) or any(equal(rest, numbers(each)) for each in columns.unnamed())
    if is_net and not meaning.has("gross"):
        return
    if paid and is_gross:
        columns.take("tax", paid)
    elif meaning.has("gross") and taxes:
        columns.take("tax", taxes)
    elif meaning.has("gross") or (taxes and meaning.has("total")) or _is_marked_up(columns, own):
        advice = columns.option("tax", taxes[0]) if taxes else "`columns` to a column without tax"
        columns.purpose.warnings.append(
            f"{columns.name(own)} may include tax, which is not the shop's to keep. If it does, set {advice}."
        )


def _is_marked_up(columns: Columns, own: int) -> bool:
    """Whether it exceeds the quantity times the price of a piece by what could be a tax."""
    numbers, rates = columns.sample.numbers, columns.candidates("unit_price") + columns.candidates("price")
    if not rates or "quantity" not in columns.chosen:
        return False
    net = numbers(rates[0]) * numbers(columns.chosen["quantity"])
    extra = numbers(own) - net
    return mostly(extra > 0.02 * net, extra) and _is_round(extra, net)


def _is_round(tax: Floats, net: Floats) -> bool:
    """Rates are whole or half percents, or in a few countries one rate with a tenth or a quarter."""
    percent = 100 * ratio(tax, net)
    for step in (0.5, 0.25, 0.1):
        rates = np.rint(percent / step) * step
        is_usual = (rates <= 100 * _HIGHEST_TAX).any() and (step == 0.5 or len(np.unique(rates[rates > 0])) == 1)
        if is_usual and mostly(np.abs(rates * net / 100 - tax) <= 0.011, percent):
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
