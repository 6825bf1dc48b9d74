# Built-in rules for every stack that this pack checks, written as in an access file.
# `waivers` and `admin_profiles` may stand here too.
policies:
  max-admins: 3
  allowed-domains: [example.com]
