"""A client made by openapi-typescript, with its defaults, takes the examples and types answers."""
import json
import re
import subprocess
from urllib.parse import urljoin

from support.service import ROOT

MODULES = ROOT / "tests/tools/node_modules"

# Each line that is marked must fail to compile, or the types say nothing.
PROGRAM = """
import createClient from "openapi-fetch";
import type { paths } from "./api.js";

const client = createClient<paths>({ baseUrl: BASE_URL });

function answered<T>(reply: { data?: T; error?: unknown }): T {
  if (reply.data === undefined) throw new Error(JSON.stringify(reply.error));
  return reply.data;
}

const link = { rate: "10mbit", overhead: "20 B" };
const sized = answered(await client.POST("/v1/size/mmpp-priority", { body: {
  base: { link, packet_size: { high: 105, low: "imix" },
          arrivals: { high: { type: "poisson", rate: "21%" }, low: { type: "poisson" } } },
  vary: { path: "/arrivals/low/rate", min: "1%", max: "99%" },
  goal: "largest",
  targets: [{ metric: "/classes/low/delay/mean", max: "2 msec" }],
} }));
const load: number = sized.result.classes.high.load;
const delay: number | undefined = sized.result.classes.low.delay?.mean;
console.log(JSON.stringify({ load, delay }));

export function mistakes() {
  const arrivals = { type: "poisson", rate: 1 } as const;
  const route = "/v1/solve/mmpp-fifo";
  // @ts-expect-error
  const text: string = sized.result.classes.high.load;
  // @ts-expect-error
  sized.result.classes.high.latency;
  // @ts-expect-error
  client.POST(route, { body: { link, packet_size: 1500 } });
  // @ts-expect-error
  client.POST(route, { body: { link, packet_size: 1500, arrivals: { type: "cbr", rate: 1 } } });
  // @ts-expect-error
  client.POST(route, { body: { link, arrivals, packet_size: { type: "discrete", values: true } } });
  const base = { link, arrivals, packet_size: 1500 };
  // @ts-expect-error
  client.POST("/v1/sweep/mmpp-fifo", { body: { base, vary: [{ points: "" }], metrics: [] } });
  // @ts-expect-error
  client.POST("/v1/sweep/mmpp-fifo", { body: { base: { link: { rate: true } }, vary: [],
                                               metrics: [] } });
  const vary = { path: "/link/rate", min: 1, max: 2 };
  // @ts-expect-error
  client.POST("/v1/size/mmpp-fifo", { body: { base, vary, goal: "largest", targets: [1] } });
  return text;
}
"""


def documented_requests():
    """Each path and body that the README and the manual send with curl, written out in full."""
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]:
        pattern = r"curl -s \S*(/v1/(?:solve|sweep|size)/[\w-]+) -d '(\{[^']+\})'\s"
        for path, body in re.findall(pattern, page.read_text()):
            yield path, json.loads(body)


def example_requests(document):
    for path, item in document["paths"].items():
        content = item.get("post", {}).get("requestBody", {}).get("content", {})
        for example in content.get("application/json", {}).get("examples", {}).values():
            yield path, example["value"]


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_examples_compile_and_a_sizing_is_typed(server, tmp_path):
    document = server.get("/openapi.json").json()
    examples, documented = list(example_requests(document)), list(documented_requests())
    assert len(examples) >= 20 and len(documented) >= 6
    calls = "".join(f"  client.POST({json.dumps(path)}, {{ body: {json.dumps(body)} }});\n"
                    for path, body in examples + documented)
    program = PROGRAM.replace("BASE_URL", f'"http://127.0.0.1:{server.port}"')
    (tmp_path / "main.mts").write_text(f"{program}export function examples() {{\n{calls}}}\n")
    (tmp_path / "openapi.json").write_text(json.dumps(document))
    (tmp_path / "node_modules").symlink_to(MODULES)

    run(MODULES / ".bin/openapi-typescript", "openapi.json", "-o", "api.ts", folder=tmp_path)
    run(MODULES / ".bin/tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "--target",
        "es2022", "--types", "openapi-fetch", "main.mts", folder=tmp_path)
    answer = json.loads(run("node", "main.mjs", folder=tmp_path))
    assert abs(answer["load"] - 0.21 * 125 / 105) < 1e-12
    assert 0.00199 < answer["delay"] <= 0.002


def test_the_server_is_wherever_the_document_is(server):
    [described] = server.get("/openapi.json").json()["servers"]
    for prefix in ("http://host/", "http://host/tools/prioq/"):
        assert urljoin(prefix + "openapi.json", described["url"]) == prefix
