# Every built-in rule, with values that the example company keeps. Copy those you want into your access file.
policies:
  max-admins: 3
  min-admins: 2
  allowed-domains: [example.com, partner.example]
  admin-domains: [example.com]
  role-profiles:
    Sales: [Standard]
    Support: [Support Agent, Standard]
  forbidden-pairs:
    - {role: Marketing, profile: Administrator}
  permission-holders:
    Manage_Users: {roles: [CEO], users: [omar@example.com]}
  forbidden-permission-pairs:
    - [Manage_Users, Export_*]
  max-sharing: {Deals: private, Contacts: public_read_only}
  max-elevation-days: 14
  required-meta: {value: [owner], severity: info} # reports without failing, until every entry has one
  max-invitation-days: 30
  active-manager: true
  no-manager-cycles: true
