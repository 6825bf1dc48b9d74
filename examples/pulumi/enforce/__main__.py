from pathlib import Path

import pulumi

from zoho_access.pulumi import Roster

roster = Roster("crm", file=Path(__file__).with_name("access.yaml"), mode="enforce")

pulumi.export("verdict", roster.verdict)
pulumi.export("counts", roster.counts)
