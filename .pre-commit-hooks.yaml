- id: zoho-access-validate
  name: zoho-access validate
  description: Checks the access file and its policies. Needs no credentials.
  entry: zoho-access validate
  language: python
  # Files merge, so all are checked together. Name them with args: [--file, PATH].
  pass_filenames: false
  # pre-commit does not count a deleted file as changed.
  always_run: true
