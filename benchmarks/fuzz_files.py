"""Coverage-guided fuzzing of the order-file reader: `python -m benchmarks.fuzz_files text|xlsx [SECONDS] [FOLDER]`.

It needs `pip install atheris`. FOLDER keeps the corpus, and one file for each kind of find.
An input is a byte that chooses the options, and then a text file, or a workbook's parts before they are zipped.
"""

import io
import json
import random
import re
import sys
import tempfile
import time
import traceback
import zipfile
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from zoneinfo import ZoneInfo

import atheris

with atheris.instrument_imports(include=["app"]):
    from app.exports import BACKLOG_FIELDS, HISTORY_FIELDS, Export, ReadOptions, dates, read_orders

from app.shared.schema import LARGEST
from solvers.common.errors import InvalidInput
from tests.app.exports import test_formats, test_limits, test_operations, test_workbooks
from tests.app.exports.files import as_csv, as_xlsx
from tests.app.shops import ROOT

SLOW_SECONDS = 5
OPTIONS = [
    ReadOptions(),
    ReadOptions(date_order="dmy", decimal=",", workload_unit="minutes", swapped_dates="repair"),
    ReadOptions(date_order="mdy", decimal=".", hours_per_day=8, money_scale=1000, hidden_rows="skip"),
    ReadOptions(day_numbers="julian", once_per_order="both", currency="EUR", sheet="1"),
]
PART = b"\n--part "
TOKEN = re.compile(rb'[^,;\t\n"<>=]+')
SCRAPS = [each.encode(errors="surrogatepass") for each in test_limits.SCRAPS]
SCRAPS += b"|0|-1|1e308|-1e308|1e-320|1e12|9e11|inf|-100%|100%".split(b"|")
SCRAPS += [b"KW 99", b"2099-12-31T23:59-14:00", b"XFD1048576", b"A1:Z9999"]


def seeds(kind: str) -> Iterator[bytes]:
    files = [*test_formats.FILES.values(), *(each[0] for each in test_workbooks.FILES.values())]
    files += [save(test_operations.TABLE) for save in (as_csv, as_xlsx)]
    files += ["\n".join(log.read_text().splitlines()[:12]) for log in (ROOT / "examples").glob("*.csv")]
    for test in (ROOT / "tests/app/exports").glob("*.py"):
        for case in re.findall(r"^(\S.*\|.*?) => ", test.read_text().replace("\n  ", ""), re.MULTILINE):
            days = f"2026-03-02{';' if ';' in case else ','}2026-03-27"
            files.append(case.replace("|", "\n").replace("@", days).replace("~", "2027-01-22"))
    for file in (each.encode() if isinstance(each, str) else each for each in files):
        if file.startswith(b"PK") == (kind == "xlsx"):
            yield unzipped(file) if kind == "xlsx" else file


def unzipped(file: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        names = [name for name in archive.namelist() if "theme" not in name and "docProps" not in name]
        return b"".join(PART + name.encode() + b"\n" + archive.read(name) for name in names)


def zipped(parts: bytes) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in dict(part.partition(b"\n")[::2] for part in parts.split(PART)[1:]).items():
            archive.writestr(zipfile.ZipInfo(name[:200].decode(errors="replace")), content)
    return file.getvalue()


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Half of the changes replace a whole cell or attribute, which leaves the file well formed."""
    draw, start = random.Random(seed), max(data.find(b"<sheetData"), 1) if seed % 8 > 1 else 1
    tokens = list(TOKEN.finditer(data, start, start + 2500))
    if seed % 2 or not tokens:
        return atheris.Mutate(data, most)
    token, scrap = draw.choice(tokens), draw.choice([draw.choice(SCRAPS), draw.choice(tokens)[0]])
    return (data[: token.start()] + scrap + data[token.end() :])[:most]


def check(export: Export) -> None:
    json.dumps(asdict(export), default=str, allow_nan=False, ensure_ascii=False).encode()
    for row in export.rows:
        assert 1 / LARGEST <= row.workload <= LARGEST
        assert 0 <= (row.price or 0) <= LARGEST
        assert 0 <= (row.variable_cost or 0) <= LARGEST
        # Negative where more is left than was estimated.
        assert abs(row.done or 0) <= LARGEST
        assert all(0 <= each.workload <= LARGEST and 0 <= (each.wait or 0) <= LARGEST for each in row.operations or ())
        assert all(dates.FIRST_YEAR <= day.year <= dates.LAST_YEAR for day in (row.due_date, row.order_date) if day)


def read(data: bytes) -> None:
    choice, file = data[0], zipped(data[1:]) if data.startswith(PART, 1) else data[1:]
    required, started = BACKLOG_FIELDS if choice & 1 else HISTORY_FIELDS, time.monotonic()
    try:
        check(read_orders(file, OPTIONS[choice >> 1 & 3], required, "hour", ZoneInfo("Europe/Berlin")))
    except InvalidInput as refusal:
        str(refusal).encode()
    assert time.monotonic() - started < SLOW_SECONDS


def main(kind: str, seconds: str = "300", folder: str = "") -> None:
    root = Path(folder or tempfile.mkdtemp(prefix="orderworth-fuzz-"))
    (corpus := root / kind).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(kind)):
        for choice in (0, 1, 2 + number % 6):
            (corpus / f"seed-{number}-{choice}").write_bytes(bytes([choice]) + seed)

    def attempt(data: bytes) -> None:
        try:
            read(data or b"\0")
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            find = root / f"find-{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            if not find.exists():
                find.write_bytes(data)
                print(f"FOUND {find}\n{traceback.format_exc()}", flush=True)

    flags = [f"-max_total_time={seconds}", "-max_len=8192", "-timeout=70", "-rss_limit_mb=1024", "-verbosity=0"]
    flags += ["-print_final_stats=1", f"-artifact_prefix={root}/find-"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
