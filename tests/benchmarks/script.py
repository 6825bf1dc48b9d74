"""The reference script, as a team would write it: requests, pages in turn, safe_load and one DeepDiff."""

import os
import sys

import requests
import yaml
from deepdiff import DeepDiff

form = {name: os.environ[f"ZOHO_{name.upper()}"] for name in ("client_id", "client_secret", "refresh_token")}
session = requests.Session()
grant = session.post(f"{os.environ['ZOHO_ACCOUNTS_URL']}/oauth/v2/token", {**form, "grant_type": "refresh_token"})
session.headers["Authorization"] = f"Zoho-oauthtoken {grant.json()['access_token']}"

rows, page, more = [], 1, True
while more:
    reply = session.get(f"{os.environ['ZOHO_API_URL']}/crm/v8/users", params={"type": "AllUsers", "page": page}).json()
    rows += reply["users"]
    page, more = page + 1, reply["info"]["more_records"]

live = {
    row["email"]: {
        "first_name": row["first_name"],
        "last_name": row["last_name"],
        "role": row["role"]["name"],
        "profile": row["profile"]["name"],
    }
    for row in rows
}
with open("access.yaml", encoding="utf-8") as file:  # noqa: PTH123
    difference = DeepDiff(yaml.safe_load(file)["users"], live)
print(difference.pretty())
sys.exit(2 if difference else 0)
