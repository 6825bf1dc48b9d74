from pathlib import Path

import pulumi

from zoho_access.pulumi import Roster

roster = Roster("crm", file=Path(__file__).with_name("access.yaml"))

pulumi.export("verdict", roster.verdict)
pulumi.export("admins", roster.admins)
