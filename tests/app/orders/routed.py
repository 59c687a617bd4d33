"""Shops with work centres, and short ways to write and read a routing. Without a forecast they need no solve."""

from tests.solvers.routing import checker

DAILY = {"period": "day", "start": "2027-03-01", "periods": 26, "timezone": "Europe/Berlin"}
FORECAST = {
    "arrivals": {"kind": "poisson", "per_period": 2},
    "order_types": [
        {
            "probability": 1,
            "lead_time": 4,
            "unit_margin": 50,
            "operations": [{"work_centre": "saw", "workload": 1}, {"work_centre": "mill", "workload": 6}],
        }
    ],
}


def centre(regular=8, overtime=0, **more):
    return {"capacity": {"regular": regular, "overtime": overtime, "overtime_cost": 70 if overtime else 0}} | more


def saw_and_mill(saw=None, mill=None, **more):
    """Undated, with 8 hours at each in each of 8 periods."""
    return {"calendar": {"periods": 8}, "work_centres": {"saw": saw or centre(), "mill": mill or centre()}} | more


def route(text):
    """`saw 4, wait 2, mill 8`"""
    steps = (step.split() for step in text.split(","))
    return [
        {"wait": int(amount)} if name == "wait" else {"work_centre": name, "workload": float(amount)}
        for name, amount in steps
    ]


def book(shop, order_id, text, lead_time=None, **terms):
    return shop.order(order_id, operations=route(text), lead_time=lead_time, **terms)


def ask(shop, text, lead_time=None, **terms):
    return shop.quote(operations=route(text), lead_time=lead_time, **terms)


def periods(order):
    """For each operation, its hours by period."""
    rows = (each["allocation"] for each in order["plan"]["operations"])
    return [{row["period"]: row["regular"] + row["overtime"] for row in each} for each in rows]


def left(order):
    return [each["remaining"] for each in order["operations"]]


def risks(shop, **params):
    found = shop.get("/load", **params)["at_risk"]
    return {each["id"]: (each["late_by"], each["limited_by"], each["short_by"]) for each in found}


def check_plans(shop, orders):
    """Of orders of one line, in an undated shop without overtime."""
    definition = shop.get()
    centres = {
        name: {
            "regular": [each["capacity"]["regular"]] * definition["calendar"]["periods"],
            "machines": each["machines"],
        }
        for name, each in definition["work_centres"].items()
    }
    lines = {order["id"]: [{"steps": order["operations"], "due": order["due_period"] - 1}] for order in orders}
    rows = [
        {"order": order["id"], "operation": index, "slot": period - 1, "regular": hours}
        for order in orders
        for index, time in enumerate(filter(None, periods(order)))
        for period, hours in time.items()
    ]
    checker.check({"centres": centres, "handover": definition["handover"]}, lines, rows)
