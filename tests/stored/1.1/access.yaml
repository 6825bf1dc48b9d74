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
  dara@example.com: {was: d.novak@example.com, first_name: Dara, last_name: Novak, template: sales}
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
  cy@example.com: {status: inactive}
roles:
  CEO: {}
  Sales Manager: {reports_to: CEO, share_with_peers: true}
  Sales: {reports_to: Sales Manager, share_with_peers: false}
  Support Manager: {reports_to: CEO}
  Support: {id: "5310042000000026004", reports_to: Support Manager, share_with_peers: true}
  Marketing: {reports_to: CEO}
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
  Deal Team: {was: Deal Desk, users: [omar@example.com], roles_and_subordinates: [Sales Manager]}
  Customer Voice: {users: [farah@example.com], roles: [Marketing]}
territories:
  Europe: {users: [ines@example.com]}
  France: {reports_to: Europe, users: [bo@example.com, dara@example.com]}
  Germany: {users: [emil@example.com, lena@example.com]}
sharing:
  Accounts: public_read_only
  Contacts: public_read_only
  Leads: private
  Deals:
    default: private
    rules:
      Sales to support: {from: {roles: Sales}, to: {roles_and_subordinates: Support Manager}, access: read}
      Won deals:
        where: {all: [{field: Stage, equal: Closed Won}, {field: Amount, greater_than: 1000}]}
        to: all_users
        access: read
field_permissions:
  Contacts:
    Phone: {Support Agent: hidden}
people: {columns: {email: Work Email}, here: [On leave], except: ["*@partner.example"]}
waivers:
  - {rule: unexpected-admin, subject: mallory@outside.example, actual: Administrator, reason: Audit, until: 2999-02-01}
policies:
  permission-holders: {Manage_Roles: {roles: [CEO, Support Manager], users: [mallory@outside.example]}}
  forbidden-permission-pairs: [[Export_Leads, Manage_Users]]
  max-sharing: {Deals: private}
