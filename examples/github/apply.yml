# After a merge: saves a plan, waits for a person to approve it, and applies that plan and no other.
# Approve as a required reviewer of the environment zoho-write, or start this workflow by hand with the
# run and digest that the plan's summary shows. Started by hand without them, it makes a new plan.
name: Zoho apply

on:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      plan-run:
        description: The run whose plan you have read and approve
      plan-digest:
        description: That plan's digest
      allow-removals:
        description: A number of removals to allow past the guards

permissions: {}

jobs:
  plan:
    name: Plan
    if: ${{ !inputs.plan-run }}
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: zoho-read
    concurrency:
      group: zoho-plan
      cancel-in-progress: true # only the newest commit's plan can be applied
    permissions:
      contents: read
    outputs:
      changes: ${{ steps.plan.outputs.changes }}
      digest: ${{ steps.plan.outputs.plan-digest }}
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          fetch-depth: 0
          persist-credentials: false
      - id: plan
        uses: YOUR-ORG/zoho-access@0000000000000000000000000000000000000000 # your copy, and its commit
        with:
          # Tells this merge's changes from older drift. After a force push, that commit may be gone.
          base: ${{ !github.event.forced && github.event.before || '' }}
          fail-on-drift: false
        env:
          ZOHO_CLIENT_ID: ${{ secrets.ZOHO_CLIENT_ID }}
          ZOHO_CLIENT_SECRET: ${{ secrets.ZOHO_CLIENT_SECRET }}
          ZOHO_REFRESH_TOKEN: ${{ secrets.ZOHO_REFRESH_TOKEN }}
          ZOHO_DATACENTER: ${{ vars.ZOHO_DATACENTER }}
      - uses: actions/upload-artifact@b7c566a772e6b6bfb58ed0dc250532a479d7789f # v6.0.0
        with:
          name: zoho-plan
          path: |
            ${{ steps.plan.outputs.reports }}/plan.json
            ${{ steps.plan.outputs.reports }}/report.html
          if-no-files-found: error
          retention-days: 7

  apply:
    name: Apply
    needs: plan
    if: ${{ !cancelled() && (inputs.plan-run || needs.plan.result == 'success' && needs.plan.outputs.changes != '0') }}
    runs-on: ubuntu-latest
    timeout-minutes: 60
    environment: zoho-write # holds the credentials that can write, for the default branch alone
    concurrency:
      group: zoho-apply
    permissions:
      actions: read # the plan's run, its artifact and its approvals
      contents: read
    steps: # no checkout: none of the repository's code runs beside these credentials
      - uses: actions/download-artifact@37930b1c2abaa49bbe596cd826c3c89aef350131 # v7.0.0
        with:
          name: zoho-plan
          run-id: ${{ inputs.plan-run || github.run_id }}
          github-token: ${{ github.token }}
      - uses: YOUR-ORG/zoho-access@0000000000000000000000000000000000000000 # your copy, and its commit
        with:
          command: apply
          plan-run: ${{ inputs.plan-run }}
          plan-digest: ${{ needs.plan.outputs.digest || inputs.plan-digest }}
          allow-removals: ${{ inputs.allow-removals }}
          fail-on-drift: false # what apply cannot cure is for the nightly check to report
        env:
          ZOHO_CLIENT_ID: ${{ secrets.ZOHO_CLIENT_ID }}
          ZOHO_CLIENT_SECRET: ${{ secrets.ZOHO_CLIENT_SECRET }}
          ZOHO_REFRESH_TOKEN: ${{ secrets.ZOHO_REFRESH_TOKEN }}
          ZOHO_DATACENTER: ${{ vars.ZOHO_DATACENTER }}
