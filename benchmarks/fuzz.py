"""A long run of schemathesis: `python -m benchmarks.fuzz [EXAMPLES] [SEED]`."""

import sys
import tempfile

from tests.fuzzing import fuzz
from tests.servers import Service


def main(examples: int = 60, seed: int = 2) -> int:
    with tempfile.TemporaryDirectory() as folder, Service(folder, "--demo", max_queued_jobs=10**5) as service:
        report = fuzz(service, folder, examples, seed, "examples,coverage,fuzzing")
        errors = [line for line in service.log.read_text().splitlines() if '"level": "error"' in line]
    print(report.stdout, *errors[:20], f"{len(errors)} errors in the service's log", sep="\n")
    return report.returncode or bool(errors)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
