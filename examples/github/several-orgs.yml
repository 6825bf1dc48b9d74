# The nightly check for several orgs. Each has a folder, an environment and an issue of its own.
# Give each file its org's id, so that credentials in the wrong environment are refused.
name: Zoho drift in each org

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions: {}

concurrency:
  group: zoho-drift-orgs

jobs:
  drift:
    name: Check ${{ matrix.org }}
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false # drift in one org must not cancel the check of another
      matrix:
        org: [europe, america]
    environment: zoho-read-${{ matrix.org }}
    permissions:
      contents: read
      issues: write # one issue for each org
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          persist-credentials: false
      - uses: YOUR-ORG/zoho-access@0000000000000000000000000000000000000000 # your copy, and its commit
        with:
          file: orgs/${{ matrix.org }}
          name: ${{ matrix.org }}
          issue: true
        env:
          ZOHO_CLIENT_ID: ${{ secrets.ZOHO_CLIENT_ID }}
          ZOHO_CLIENT_SECRET: ${{ secrets.ZOHO_CLIENT_SECRET }}
          ZOHO_REFRESH_TOKEN: ${{ secrets.ZOHO_REFRESH_TOKEN }}
          ZOHO_DATACENTER: ${{ vars.ZOHO_DATACENTER }}
