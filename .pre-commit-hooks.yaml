- id: zoho-access-validate
  name: zoho-access validate
  description: Checks the access file and its policies. Needs no credentials.
  entry: zoho-access validate
  language: python
  # Files merge, so all are checked together. Name them with args: [--file, PATH].
  pass_filenames: false
  files: \.(ya?ml|py|rego)$
