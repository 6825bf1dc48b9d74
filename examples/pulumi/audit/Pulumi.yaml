name: zoho-audit
description: Shows Zoho CRM's access drift in every preview, and never writes
runtime: python
