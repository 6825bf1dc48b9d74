"""Says where a request departs from Zoho's OpenAPI files."""

import json
import re
from functools import cache

from jsonschema import Draft4Validator

_VERSION = re.compile(r"^/crm/v[\d.]+")
_TEXT_OF = {"integer": r"\d+", "boolean": "true|false"}
# Formats are left out, and so is whatever only describes.
_CHECKED = ("type", "enum", "pattern", "required", "maxLength", "maxItems")


class Specification:
    def __init__(self, folder):
        self._files = {path.name: json.loads(path.read_bytes()) for path in sorted(folder.rglob("*.json"))}
        self._paths = {}
        for name, document in self._files.items():
            for path, item in document["paths"].items():
                if path != "/{download_url}":  # it would match any mistyped path
                    self._paths.setdefault(re.sub(r"{\w+}", "{}", _VERSION.sub("", path)), (name, item))
        self._template = cache(self._template)
        self._body_validator = cache(self._body_validator)

    def departures(self, method, path, query, body):
        """Each as a line, such as `PUT /users/{} users[].email: pattern`."""
        template = self._template(path)
        if template is None:
            return [f"{method} {path}: unknown path"]
        if method.lower() not in self._paths[template][1]:
            return [f"{method} {template}: unknown method"]
        found = [*self._of_query(template, method.lower(), query), *self._of_body(template, method.lower(), body)]
        return sorted({f"{method} {template} {each}" for each in found})

    def _template(self, path):
        # An id has a digit and a module's name a capital, so a mistyped word of the path passes for neither.
        fitting = [each for each in self._paths if re.fullmatch(_pattern(each), path)]
        return min(fitting, key=lambda each: each.count("{}"), default=None)

    def _of_query(self, template, method, query):
        file, item = self._paths[template]
        listed = [
            self._resolved(file, each) for each in item.get("parameters", []) + item[method].get("parameters", [])
        ]
        known = {each["name"]: (source, each) for source, each in listed if each["in"] == "query"}
        yield from (
            f"?{name}: missing" for name, (_, each) in known.items() if each.get("required") and name not in query
        )
        for name, value in query.items():
            if name not in known:
                yield f"?{name}: unknown"
                continue
            source, parameter = known[name]
            _, schema = self._resolved(source, parameter["schema"])
            if not re.fullmatch(_TEXT_OF.get(schema.get("type"), "(?s).*"), value):
                yield f"?{name}: type"
            elif value not in map(str, schema.get("enum", [value])):
                yield f"?{name}={value}: enum"

    def _of_body(self, template, method, body):
        validator = self._body_validator(template, method)
        if validator is None or body is None:
            if validator is not None or body is not None:
                yield "body: missing" if body is None else "body: unknown"
            return
        for error in validator.iter_errors(body):
            place = "".join("[]" if isinstance(step, int) else f".{step}" for step in error.absolute_path)
            if error.validator == "required":
                faults = [f".{key}: missing" for key in error.validator_value if key not in error.instance]
            elif error.validator == "additionalProperties":
                faults = [f".{key}: unknown" for key in error.instance if key not in error.schema["properties"]]
            else:
                faults = [": null" if error.instance is None else f": {error.validator}"]
            yield from ((place + fault).removeprefix(".") for fault in faults)

    def _body_validator(self, template, method):
        file, item = self._paths[template]
        if "requestBody" not in item[method]:
            return None
        file, body = self._resolved(file, item[method]["requestBody"])
        return Draft4Validator(self._json_schema(file, next(iter(body["content"].values())).get("schema", {})))

    def _json_schema(self, file, node, depth=0):
        """OpenAPI's dialect as plain JSON Schema, in which a key that is not listed is an error."""
        if depth > 6:  # criteria nest without end
            return {}
        file, node = self._resolved(file, node)
        schema = {key: node[key] for key in _CHECKED if key in node}
        if node.get("nullable"):
            schema |= {"type": [node["type"], "null"]} if "type" in node else {}
            schema |= {"enum": [*node["enum"], None]} if "enum" in node else {}
        if "items" in node:
            schema["items"] = self._json_schema(file, node["items"], depth + 1)
        if "properties" in node:
            inner = {key: self._json_schema(file, each, depth + 1) for key, each in node["properties"].items()}
            schema |= {"properties": inner, "additionalProperties": False}
        return schema

    def _resolved(self, file, node):
        """A reference to another file is a web address, which ends in the name of a sibling."""
        while "$ref" in node:
            address, _, pointer = node["$ref"].partition("#")
            file = address.rpartition("/")[2] or file
            node = self._files[file]
            for step in pointer.split("/")[1:]:
                node = node[step]
        return file, node


def _pattern(template):
    return r"/crm/v(2\.1|[2-8])" + template.replace("{}", r"[^/]*[\dA-Z][^/]*")
