# Who may use Acme's CRM, and how. Acme and its people are fictional.
version: 1
org: {datacenter: eu, id: "20071234567"}  # any other org is refused

# A user's own keys win over the template, and the template over the defaults.
defaults: {profile: Standard}
templates:
  sales: {role: Sales, reports_to: ines@example.com}
  support: {role: Support, profile: Support Agent, reports_to: omar@example.com}

users:
  # Leadership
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

  # Sales
  bo@example.com: {first_name: Bo, last_name: Lindqvist, template: sales}
  dara@example.com: {first_name: Dara, last_name: Novak, template: sales}
  emil@example.com: {first_name: Emil, last_name: Brandt, template: sales}
  lena@example.com: {first_name: Lena, last_name: Vogel, template: sales}

  # Support
  farah@example.com: {first_name: Farah, last_name: Aziz, template: support}
  hugo@example.com: {first_name: Hugo, last_name: Ferreira, template: support}

  # Marketing
  kim@example.com:
    first_name: Kim
    last_name: Sato
    role: Marketing
    profile: Marketing
    reports_to: ada@example.com

  # Leavers stay listed, so that a reactivation shows as drift.
  cy@example.com: {status: inactive}

# The sections below are optional. One that is present must name every such object in the org.

# A role sees the records of the roles below it.
roles:
  CEO: {}
  Sales Manager: {reports_to: CEO, share_with_peers: true}
  Sales: {reports_to: Sales Manager, share_with_peers: false}
  Support Manager: {reports_to: CEO}
  Support: {reports_to: Support Manager, share_with_peers: true}
  Marketing: {reports_to: CEO}

# Only the permissions named here are checked.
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
  Customer Voice: {users: [farah@example.com], roles: [Marketing]}

territories:
  Europe: {users: [ines@example.com]}
  France: {users: [bo@example.com, dara@example.com]}
  Germany: {users: [emil@example.com, lena@example.com]}

# Who sees the records of others. A module that is left out is not checked.
sharing:
  Accounts: public_read_only
  Contacts: public_read_only
  Leads: private
  Deals:
    default: private
    rules:  # all that Deals has
      Sales to support: {from: {roles: Sales}, to: {roles_and_subordinates: Support Manager}, access: read}
      Won deals:
        where: {all: [{field: Stage, equal: Closed Won}, {field: Amount, greater_than: 1000}]}
        to: all_users
        access: read

# Only the fields and profiles named here are checked.
field_permissions:
  Contacts:
    Phone: {Support Agent: hidden}
