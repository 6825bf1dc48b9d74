# The simulator's fictional company. For your own org, start from what `zoho-access export` writes.
defaults: {profile: Standard}
admin_profiles: [Marketing]
users:
  ada@example.com: {role: CEO, profile: Administrator}
  omar@example.com: {role: Support Manager, profile: Administrator}
  ines@example.com: {role: Sales Manager}
  bo@example.com: {role: Sales}
  dara@example.com: {role: Sales}
  emil@example.com: {role: Sales}
  lena@example.com: {role: Sales}
  farah@example.com: {role: Support, profile: Support Agent}
  kim@example.com: {role: Marketing, profile: Marketing}
