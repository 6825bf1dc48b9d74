from pathlib import Path

import pulumi

from zoho_access.pulumi import Roster, User, get_users

# Emil is in Zoho already, so he is adopted. Removing this resource leaves him be.
emil = User(
    "emil",
    email="emil@example.com",
    role="Sales",
    profile="Standard",
    opts=pulumi.ResourceOptions(retain_on_delete=True),
)

# These are invited, and deactivated when they leave the program.
bots = [
    User(
        name,
        email=f"{name}@example.com",
        last_name=f"{name.title()} Bot",
        role="Sales",
        profile="Standard",
        reports_to=emil.email,
        meta={"owner": emil.email},
    )
    for name in ("billing", "webshop")
]

# Only a roster notices a user whom nobody declared.
Roster("crm", file=Path(__file__).with_name("access.yaml"), users=[emil, *bots], mode="enforce")

pulumi.export("bot_ids", [bot.id for bot in bots])
pulumi.export("signed_in_as", get_users("CurrentUser")[0].email)
