"""Each module's default sharing, and the sharing rules."""

from collections import Counter

from zoho_access.simulator.org import Org
from zoho_access.simulator.wire import (
    NO_CONTENT,
    ItemRefusal,
    Json,
    Refusal,
    Reply,
    Request,
    at_most,
    at_path,
    invalid,
    item_by_item,
    json_reply,
    missing,
    paged,
    ref_id,
    required_parameter,
    success,
)

_SHARE_TYPES = ("private", "public_read_only", "public_read_write", "public")
_MAX_DEFAULTS_PER_CALL = 100


def list_defaults(org: Org, request: Request) -> Reply:
    running = org.computations.meet()
    rows = [{**row, "rule_computation_running": name in running} for name, row in org.defaults.items()]
    return json_reply({"data_sharing": rows})


def update_defaults(org: Org, request: Request) -> Reply:
    items = at_most(_MAX_DEFAULTS_PER_CALL, request.body, "data_sharing")
    names = {module["id"]: name for name, module in org.modules.items()}
    if org.behaviour.defaults_compute:
        org.computations.check_idle(*(names.get(ref_id(item.get("module")), "") for item in items))

    def update(item: Json) -> Json:
        for key in ("module", "share_type"):
            if key not in item:
                raise missing(key)
        name = names.get(ref_id(item["module"])) if isinstance(item["module"], dict) else None
        if name is None or item["module"].get("api_name", name) != name:
            raise invalid("module", "no module has this id and name")
        if item["share_type"] not in _SHARE_TYPES:
            raise invalid("share_type", f"expected one of {', '.join(_SHARE_TYPES)}")
        if org.defaults[name]["public_in_portals"]:
            raise ItemRefusal("NOT_ALLOWED", "the module is public in portals", api_name="share_type")
        org.defaults[name]["share_type"] = item["share_type"]
        if org.behaviour.defaults_compute:
            org.computations.start(name)
        return success("", "Default sharing updated") | {"details": {"module": name}}

    results, status = item_by_item(items, update)
    return json_reply({"data_sharing": results}, status)


def list_rules(org: Org, request: Request) -> Reply:
    def render(rule: Json) -> Json:
        row = _row(org, rule)
        if not org.behaviour.list_criteria:
            del row["criteria"]
        return row

    rules = list(_rules(org, request).values())
    return paged(request, "sharing_rules", rules, render, org.behaviour.rules_per_page)


def get_rule(org: Org, request: Request, rule_id: str) -> Reply:
    return json_reply({"sharing_rules": [_row(org, at_path(_rules(org, request), rule_id))]})


def summarise_rules(org: Org, request: Request) -> Reply:
    counts = Counter(rule["module"]["api_name"] for rule in _rules(org, request).values())
    if not counts:
        return NO_CONTENT
    running = org.computations.meet()
    rows = [
        {"module": org.defaults[name]["module"], "rule_count": count, "rule_computation_status": name in running}
        for name, count in counts.items()
    ]
    return json_reply({"sharing_rules_summary": rows})


def switch_rule(org: Org, request: Request, rule_id: str) -> Reply:
    """PUT activates, and DELETE deactivates."""
    rule = _writable_rule(org, request, rule_id)
    status = "active" if request.method == "PUT" else "inactive"
    if rule["status"] == status:
        code = "ID_ALREADY_ACTIVE" if status == "active" else "ID_ALREADY_DEACTIVATED"
        raise Refusal(code, f"the rule is {status} already", resource_path_index=3)
    rule["status"] = status
    return _written(org, rule, f"The rule is {status}")


def delete_rule(org: Org, request: Request, rule_id: str) -> Reply:
    """It works, as in Zoho, so that a rehearsal shows the harm."""
    rule = _writable_rule(org, request, rule_id)
    org.state["sharing_rules"].remove(org.rules.pop(rule_id))
    return _written(org, rule, "The rule is deleted")


def _rules(org: Org, request: Request) -> dict[str, Json]:
    """Those of the module that the call names, or all."""
    available, name = org.behaviour.rules_available, request.query.get("module")
    if available == "none":
        raise Refusal("FEATURE_NOT_SUPPORTED", "this edition has no sharing rules")
    if name is None:
        return org.rules
    if name not in org.modules or (available == "built_in" and org.modules[name]["generated_type"] == "custom"):
        raise Refusal("INVALID_DATA", "no such module has sharing rules", param_name="module")
    return {key: rule for key, rule in org.rules.items() if rule["module"]["api_name"] == name}


def _writable_rule(org: Org, request: Request, rule_id: str) -> Json:
    module = required_parameter(request, "module")
    rule = at_path(_rules(org, request), rule_id)
    org.computations.check_idle(module)
    return rule


def _written(org: Org, rule: Json, message: str) -> Reply:
    org.computations.start(rule["module"]["api_name"])
    return json_reply({"sharing_rules": [success(rule["id"], message)]})


def _row(org: Org, rule: Json) -> Json:
    module = {"name": rule["module"]["api_name"], **rule["module"]}
    return {**rule, "module": module, "criteria": rule["criteria"] and _criteria(org, rule["criteria"])}


def _criteria(org: Org, criteria: Json) -> Json:
    if not criteria.get("group"):
        return criteria
    group = [_criteria(org, inner) for inner in criteria["group"]]
    shown = {**criteria, "group": group[::-1] if org.behaviour.reorder_lists else group}
    if org.behaviour.lower_case_operators and criteria.get("group_operator"):
        shown["group_operator"] = criteria["group_operator"].lower()
    return shown
