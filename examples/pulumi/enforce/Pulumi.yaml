name: zoho-enforce
description: Keeps Zoho CRM as access.yaml declares it
runtime: python
