"""Checks requests and responses against an OpenAPI document, with the validators in tests/tools."""
import json
import subprocess

from support.service import ROOT


def pointer_of(*keys):
    return "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in keys)


class Contract:
    def __init__(self, document):
        self.document = document
        self.checker = subprocess.Popen(["node", ROOT / "tests/tools/check-openapi.js"],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.document_errors = self._ask(document)

    def close(self):
        self.checker.communicate()

    def _ask(self, message):
        print(json.dumps(message), file=self.checker.stdin, flush=True)
        return json.loads(self.checker.stdout.readline())

    def _follow(self, *keys):
        """The keys that lead to an object once its $ref is followed, and that object."""
        found = self.document
        for key in keys:
            found = found[key]
        return self._follow(*found["$ref"].split("/")[1:]) if "$ref" in found else (keys, found)

    def errors(self, keys, value):
        return self._ask({"schema": pointer_of(*keys, "schema"), "value": value})

    def request_errors(self, path, body):
        return self.errors(("paths", path, "post", "requestBody", "content", "application/json"),
                           body)

    def response_errors(self, path, response):
        """Its status, headers, media type and body must all be as the document says."""
        method = "post" if "post" in self.document["paths"][path] else "get"
        keys, described = self._follow("paths", path, method, "responses", str(response.status))
        errors = [f"no {name} header" for name in described["headers"]
                  if name not in response.headers]
        media_type = response.headers.get_content_type()
        if media_type not in described["content"]:
            errors.append(f"undescribed {media_type}")
        elif media_type.endswith("json"):
            errors += self.errors((*keys, "content", media_type), response.json())
        return errors
