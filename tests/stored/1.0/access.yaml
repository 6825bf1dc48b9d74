version: 1
org: {datacenter: eu, id: "20071234567"}
defaults: {profile: Standard}
templates:
  sales: {role: Sales, reports_to: ines@example.com}
  support: {role: Support, profile: Support Agent, reports_to: omar@example.com}
users:
  ada@example.com: {first_name: Ada, last_name: Byron, role: CEO, profile: Administrator}
  ines@example.com:
    first_name: Ines
    last_name: Moreau
    role: Sales Manager
    reports_to: ada@example.com
  omar@example.com:
    first_name: Omar
    last_name: Haddad
    role: Support Manager
    profile: Administrator
    reports_to: ada@example.com
  bo@example.com: {first_name: Bo, last_name: Lindqvist, template: sales}
  dara@example.com: {first_name: Dara, last_name: Novak, template: sales}
  emil@example.com: {first_name: Emil, last_name: Brandt, template: sales}
  lena@example.com: {first_name: Lena, last_name: Vogel, template: sales}
  farah@example.com: {first_name: Farah, last_name: Aziz, template: support}
  hugo@example.com: {first_name: Hugo, last_name: Ferreira, template: support}
  kim@example.com:
    first_name: Kim
    last_name: Sato
    role: Marketing
    profile: Marketing
    reports_to: ada@example.com
  zoe@example.com:
    template: sales
    from: 2026-12-01
    until: 2999-06-30
    elevated: {profile: Support Agent, until: 2999-01-08, reason: Training}
    fields: {city: Lyon}
    meta: {owner: ada@example.com}
  cy@example.com: {status: inactive}
roles:
  CEO: {}
  Sales Manager: {reports_to: CEO, share_with_peers: true}
  Sales: {reports_to: Sales Manager, share_with_peers: false}
  Support Manager: {reports_to: CEO}
  Support: {reports_to: Support Manager, share_with_peers: true}
  Marketing: {reports_to: CEO, share_with_peers: true}
profiles:
  Administrator: {}
  Standard:
    permissions: {Manage_Users: false}
  Support Agent:
    clone_of: Standard
    permissions: {Manage_Users: false, Export_*: false, Import_*: false}
  Marketing:
    clone_of: Standard
    permissions: {Manage_Users: false, Export_*: false}
groups:
  Deal Desk: {users: [omar@example.com], roles_and_subordinates: [Sales Manager]}
  Customer Voice: {users: [zoe@example.com], roles: [Marketing]}
territories:
  Europe: {users: [ines@example.com, kim@example.com]}
  France: {users: [bo@example.com, dara@example.com]}
  Germany: {users: [emil@example.com, lena@example.com]}
unmanaged: deactivate
admin_profiles: []
guards: {min_admins: 2, max_removals: 5, max_removal_percent: 50}
policies: {max-admins: 3, allowed-domains: [example.com]}
waivers:
  - {rule: wrong-role, subject: "bo@*", reason: Stands in for Ines, until: 2999-02-01}
