"""The floor: get a token and the count, fetch the pages five at a time, scan the file, and compare nothing.

With an argument, it also decodes each page.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import requests
import yaml

form = {name: os.environ[f"ZOHO_{name.upper()}"] for name in ("client_id", "client_secret", "refresh_token")}
session = requests.Session()
grant = session.post(f"{os.environ['ZOHO_ACCOUNTS_URL']}/oauth/v2/token", {**form, "grant_type": "refresh_token"})
session.headers["Authorization"] = f"Zoho-oauthtoken {grant.json()['access_token']}"


def get(path, **params):
    return session.get(f"{os.environ['ZOHO_API_URL']}/crm/v8{path}", params={"type": "AllUsers", **params})


def fetch(page):
    reply = get("/users", page=page)
    return reply.status_code == 200 and (not sys.argv[1:] or bool(reply.json()["users"]))


count = int(get("/users/actions/count").json()["count"])
with ThreadPoolExecutor(5) as pool:
    fetched = all(pool.map(fetch, range(1, (count - 1) // 200 + 2)))
with open("access.yaml", "rb") as file:  # noqa: PTH123
    events = sum(1 for _ in yaml.parse(file, yaml.CSafeLoader))
assert fetched and events > count
