"""docs/webhooks.md, followed from the top with its own receiver."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from decimal import Decimal

from tests.app.shops import ROOT
from tests.conftest import require_tool
from tests.servers import eventually, free_port
from tests.test_docs import THEN, aimed_at, assert_shows, blocks, demo_at


def test_the_receiver_of_the_manual_prints_the_order(tmp_path, redis_server):
    require_tool(shutil.which("curl"), "curl")
    port, printed = str(free_port()), tmp_path / "printed"
    found = [(language, text.replace("9000", port)) for language, text in blocks(ROOT / "docs" / "webhooks.md")]
    with ExitStack() as stack:
        address = stack.enter_context(demo_at(THEN, tmp_path / "data", redis_server.url, "", webhook_hosts="127.0.0.1"))
        for language, text in found:
            if language == "sh":
                answer = subprocess.check_output(["sh", "-ec", aimed_at(address, text)], cwd=tmp_path, text=True)
                assert '"type": "about:blank"' not in answer, text
            elif language == "json":
                assert_shows(json.loads(text, parse_float=Decimal), json.loads(answer), 0)
            elif language == "py":
                command, environment = [sys.executable, "-c", text], os.environ | {"PYTHONUNBUFFERED": "1"}
                output = stack.enter_context(printed.open("w"))
                receiver = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=output))
                stack.callback(receiver.kill)
                eventually(lambda: "Listening" in printed.read_text())
            elif language == "text":
                eventually(lambda text=text: printed.read_text() == text, 20)
