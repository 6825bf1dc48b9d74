name: zoho-users
description: Declares some Zoho CRM users in code, and the others in access.yaml
runtime: python
