# Checks Zoho every night. One issue stays open while there is drift or the check fails.
name: Zoho drift

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions: {}

concurrency:
  group: zoho-drift

jobs:
  drift:
    name: Check
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: zoho-read # holds read-only credentials, for the default branch alone
    permissions:
      contents: read
      issues: write # the one issue
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          persist-credentials: false
      - id: check
        uses: YOUR-ORG/zoho-access@0000000000000000000000000000000000000000 # your copy, and its commit
        with:
          issue: true
        env:
          ZOHO_CLIENT_ID: ${{ secrets.ZOHO_CLIENT_ID }}
          ZOHO_CLIENT_SECRET: ${{ secrets.ZOHO_CLIENT_SECRET }}
          ZOHO_REFRESH_TOKEN: ${{ secrets.ZOHO_REFRESH_TOKEN }}
          ZOHO_DATACENTER: ${{ vars.ZOHO_DATACENTER }}
      - if: ${{ !cancelled() && steps.check.outputs.reports }}
        uses: actions/upload-artifact@b7c566a772e6b6bfb58ed0dc250532a479d7789f # v6.0.0
        with:
          name: access-review
          path: ${{ steps.check.outputs.reports }}/report.html
          retention-days: 14
