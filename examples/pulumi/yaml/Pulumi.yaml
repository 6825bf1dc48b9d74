name: crm
runtime: yaml
resources:
  crm:
    type: zoho-access:index:Roster
    properties:
      files: [access.yaml]
outputs:
  verdict: ${crm.verdict}
  admins: ${crm.admins}
