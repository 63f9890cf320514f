"""Every example is answered, with the same bytes over HTTP and on the command line."""
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.service import ROOT

EXAMPLES = sorted((ROOT / "examples").glob("*/*.json"))


def test_every_model_has_examples(server):
    models = {model["name"] for model in server.get("/v1/models").json()["models"]}
    assert {file.parent.name for file in EXAMPLES} == models


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_http_and_the_command_agree(server, prioq, file):
    prefix = file.name.partition("-")[0]
    operation = prefix if prefix in ("sweep", "size") else "solve"
    with ThreadPoolExecutor(1) as background:
        command = background.submit(prioq, operation, file.parent.name, file)
        response = server.post(f"/v1/{operation}/{file.parent.name}", file.read_bytes())
    assert response.status == 200, response.body
    printed = command.result()
    assert (printed.returncode, printed.stderr) == (0, b"")
    assert printed.stdout == response.body
