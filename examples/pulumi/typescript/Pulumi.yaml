name: zoho-typescript
description: Keeps Zoho CRM as access.yaml declares it, through the provider plugin
runtime: nodejs
