# The people of the simulator's fictional company whom __main__.py does not declare.
unmanaged: deactivate
policies: {allowed-domains: [example.com]}  # the users in the program are held to it too

defaults: {profile: Standard}
admin_profiles: [Marketing]
users:
  ada@example.com: {role: CEO, profile: Administrator}
  omar@example.com: {role: Support Manager, profile: Administrator}
  ines@example.com: {role: Sales Manager}
  bo@example.com: {role: Sales}
  dara@example.com: {role: Sales}
  lena@example.com: {role: Sales}
  farah@example.com: {role: Support, profile: Support Agent}
  kim@example.com: {role: Marketing, profile: Marketing}
