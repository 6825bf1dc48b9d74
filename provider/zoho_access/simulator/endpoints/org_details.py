"""The org's own record and its licences."""

from zoho_access.simulator.org import Org
from zoho_access.simulator.rows import FOUNDED, ROW_DEFAULTS
from zoho_access.simulator.wire import Reply, Request, json_reply


def get_org(org: Org, request: Request) -> Reply:
    details = org.state["org"]
    licence = details["license_details"]
    record = {
        "created_time": FOUNDED,
        "domain_name": f"org{details['zgid']}",
        "iso_code": ROW_DEFAULTS["Currency"],
        "lite_users_enabled": False,
        "time_zone": ROW_DEFAULTS["time_zone"],
        **details,
        "license_details": {"paid": licence["paid_type"] != "free", "trial_expiry": None, **licence},
    }
    return json_reply({"org": [record]})


def get_licences(org: Org, request: Request) -> Reply:
    total = org.state["org"]["license_details"]["users_license_purchased"]
    free = org.state["free_licences"]
    counts = {"limits": total, "used_count": total - free, "available_count": free}
    details = {name: {"total": count} for name, count in counts.items()}
    return json_reply({"__features": [{"api_name": "user_licenses", "details": details}]})
