from zoho_access.simulator import example_company


def developer_org():
    """The example company with somebody of each kind, so that the simulator skips no question."""
    company = example_company()
    company["org"]["type"] = "developer"
    team = {"id": "5310042000000027900", "name": "Team User", "type": "lite_profile"}
    company["profiles"].append(team)
    access = {"role": company["users"][-1]["role"], "profile": {"id": company["profiles"][1]["id"]}}
    company["users"] += [
        {"id": "5310042000000100900", "email": "invited@example.com", "last_name": "Invited", "confirm": False}
        | access,
        {"id": "5310042000000100901", "email": "team@example.com", "last_name": "Team", "type__s": "Team User"}
        | access
        | {"profile": {"id": team["id"]}},
    ]
    return company
