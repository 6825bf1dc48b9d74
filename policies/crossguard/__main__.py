from pathlib import Path

from zoho_access.pulumi import policy_pack

HERE = Path(__file__).parent

policy_pack(controls=HERE / "controls.yaml", policy=HERE / "_rules.py")
