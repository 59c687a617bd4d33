"""Currency signs and codes, and whether two of them can mean the same money."""

import re

_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP", "BRL")
_MEANINGS = {
    "$": _DOLLARS,
    "€": ("EUR",),
    "£": ("GBP", "EGP"),
    "¥": ("JPY", "CNY"),
    "円": ("JPY",),
    "元": ("CNY", "TWD"),
    "₹": ("INR",),
    "₩": ("KRW",),
    "₽": ("RUB",),
    "₺": ("TRY",),
    "₪": ("ILS",),
    "₴": ("UAH",),
    "₫": ("VND",),
    "₱": ("PHP",),
    "₦": ("NGN",),
    "฿": ("THB",),
    "US$": ("USD",),
    "C$": ("CAD",),
    "CA$": ("CAD",),
    "A$": ("AUD",),
    "AU$": ("AUD",),
    "NZ$": ("NZD",),
    "S$": ("SGD",),
    "HK$": ("HKD",),
    "NT$": ("TWD",),
    "MX$": ("MXN",),
    "R$": ("BRL",),
    "EURO": ("EUR",),
    "FR": ("CHF",),
    "SFR": ("CHF",),
    "FT": ("HUF",),
    "KR": ("SEK", "NOK", "DKK", "ISK"),
    "KČ": ("CZK",),
    "LEI": ("RON",),
    "R": ("ZAR",),
    "RM": ("MYR",),
    "RMB": ("CNY",),
    "RP": ("IDR",),
    "RS": ("INR", "PKR", "LKR"),
    "TL": ("TRY",),
    "ZŁ": ("PLN",),
    "РУБ": ("RUB",),
}
CODES = frozenset({"AED", "BGN", "KES", "MAD", "PEN", "SAR"}.union(*_MEANINGS.values()))


def sign_of(text: str) -> str:
    return text.upper().rstrip(".")


def is_currency(sign: str) -> bool:
    return sign in _MEANINGS or sign in CODES


def meanings(sign: str) -> frozenset[str]:
    """The currencies that a sign may stand for."""
    return frozenset(_MEANINGS.get(sign, (sign,)))


def in_heading(heading: str) -> str | None:
    """The currency in a heading such as `Amount (€)` or `value_usd`."""
    signs = re.findall(r"[A-Z]{0,2}\$|[€£¥₹]|[A-Z]{3,}", heading.upper())
    return next(filter(is_currency, signs), None)


def in_number_format(code: str) -> str | None:
    """The currency in a spreadsheet's number format, such as `#,##0.00 [$€-407]`."""
    sign = in_heading(re.sub(r"\[\$|&quot;", " ", code))
    return min(meanings(sign)) if sign and len(meanings(sign)) == 1 else sign
