"""Serves USERS users with DELAY a call, 1% of whom have drifted from the access.yaml that it writes.

With a third argument, `everybody`, all of them have.

It prints the variables that reach it, once for each contender, and stops when its input closes.
"""

import json
import sys
from pathlib import Path

from zoho_access.simulator import Simulator, generate_company
from zoho_access.zoho.connection import Connection
from zoho_access.zoho.oauth import exchange_code

CONTENDERS = 4


def entry(user):
    names = f"first_name: {user['first_name']}, last_name: {user['last_name']}"
    return f"  {user['email']}: {{{names}, role: {user['role']['name']}, profile: {user['profile']['name']}}}\n"


def main(users, delay, everybody):
    company = generate_company(users)
    Path("access.yaml").write_text("users:\n" + "".join(map(entry, company["users"])), encoding="utf-8")
    top_role = {"id": company["roles"][0]["id"]}
    for user in company["users"][1:] if everybody else company["users"][50::100]:
        user["role"] = top_role
    with Simulator(company, latency=delay) as zoho:
        # Zoho's throttle counts by refresh token, and the references ask for a new access token in every run.
        tokens = [exchange_code(Connection.from_env(zoho.env), zoho.grant_code()) for _ in range(CONTENDERS)]
        print(json.dumps([zoho.env | {"ZOHO_REFRESH_TOKEN": token} for token in tokens]), flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]), "everybody" in sys.argv)
