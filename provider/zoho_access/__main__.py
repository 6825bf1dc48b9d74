"""`python -m zoho_access`, for where the command is not on the PATH."""

from zoho_access.cli import main

raise SystemExit(main())
