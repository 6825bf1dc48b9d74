"""Runs regopy, as a program of its own: a line of JSON and the input come in, and one answer goes out.

regopy is native code, which a faulty rule can crash and which prints to standard output.
"""

import json
import os
import sys
from typing import Any


def main() -> None:
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    request = json.loads(sys.stdin.buffer.readline())
    with answers:
        json.dump(_answer(request, sys.stdin.buffer.read().decode()), answers)


def _answer(request: dict[str, Any], document: str) -> dict[str, Any]:
    import regopy  # type: ignore[import-untyped]

    engine = regopy.Interpreter()
    engine.log_level = regopy.LogLevel.NONE
    engine.strict_built_in_errors = request["strict"]
    results, entry = {}, None
    try:
        for name, text in request["modules"]:
            engine.add_module(name, text)
        bundle = engine.build(None, [f"main/{each}" for each in request["entries"]])
        if not bundle.ok():
            return {"error": _errors(regopy.rego_shared.rego_bundle_node(bundle._impl))}
        if document:
            engine.set_input_term(document)
            for entry in request["entries"]:
                output = engine.query_bundle_entrypoint(bundle, f"main/{entry}")
                if not output.ok():
                    return {"entry": entry, "error": _errors(regopy.rego_shared.rego_output_node(output._impl))}
                results[entry] = output[0].expressions
    except regopy.RegoError as error:
        return {"entry": entry, "error": str(error)}
    except json.JSONDecodeError as error:  # regopy takes some of its errors for results
        return {"entry": entry, "error": error.doc[:2000]}
    return {"results": results, "lacking": [name for name in request["calls"] if not engine.is_builtin(name)]}


def _errors(node: Any) -> str:
    from regopy import rego_shared

    return str(rego_shared.rego_node_json(rego_shared.rego_node_get(node, 0)))[:2000]


if __name__ == "__main__":
    main()
