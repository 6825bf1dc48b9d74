name: zoho-access
description: Check Zoho CRM access against a file, review a change to it, or apply an approved plan.
branding: {icon: shield, color: blue}

inputs:
  command:
    description: plan, review, validate or apply.
    default: plan
  file:
    description: Access files and folders, one a line.
    default: access.yaml
  policy:
    description: Files and folders of your own rules, one a line. On a pull request, the base commit's are run.
    default: ""
  people:
    description: For plan and validate, staff lists to find leavers with, one path a line.
    default: ""
  base:
    description: The git revision to compare with. On a pull request or in a merge queue it is the base commit unless given.
    default: ""
  fail-on:
    description: The least severity that counts as drift.
    default: low
  strict:
    description: Whether anything that could not be checked counts as drift. A saved plan settles this for apply.
    default: "false"
  fail-on-drift:
    description: Whether drift fails the step. An error always does.
    default: "true"
  comment:
    description: On a pull request, keep one comment up to date. Needs the permission pull-requests write.
    default: "true"
  issue:
    description: With plan, keep one issue open while there is drift or the check fails. Needs the permission issues write.
    default: "false"
  name:
    description: Tells one org's comment and issue from another's.
    default: ""
  plan:
    description: For apply, the saved plan.
    default: plan.json
  plan-digest:
    description: For apply, the digest of the plan that was reviewed.
    default: ""
  plan-run:
    description: For apply in a run started by hand, the earlier run whose plan that person approves.
    default: ""
  approval-environment:
    description: For apply without plan-run, the environment for which a reviewer must have approved this run.
    default: zoho-write
  allow-removals:
    description: For apply, a number of removals to allow past the guards.
    default: ""
  token:
    description: The token for GitHub's API. The step that runs zoho-access and your policies is not given it.
    default: ${{ github.token }}

outputs:
  verdict:
    description: clean, drift or error.
    value: ${{ steps.run.outputs.verdict || 'error' }}
  findings:
    description: How many findings fail the check.
    value: ${{ steps.run.outputs.findings }}
  changes:
    description: How many changes apply would make.
    value: ${{ steps.run.outputs.changes }}
  not-checked:
    description: How many things could not be read.
    value: ${{ steps.run.outputs.not-checked }}
  reports:
    description: The folder with plan.json and report.md, .html, .txt, .csv, .sarif and .xml.
    value: ${{ steps.run.outputs.reports }}
  plan-digest:
    description: The digest of plan.json, for apply.
    value: ${{ steps.run.outputs.plan-digest }}

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6.2.0
      with:
        python-version: "3.11"
        update-environment: false

    - name: Install zoho-access
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        EXTRAS: ${{ inputs.policy && '[rego]' || '' }}
      run: |
        bash "$GITHUB_ACTION_PATH/action/with-python.sh" bash "$GITHUB_ACTION_PATH/action/install.sh" "$RUNNER_TEMP/zoho-access"

    - name: Check that the plan was approved
      if: inputs.command == 'apply'
      shell: bash
      env:
        INPUT_PLAN: ${{ inputs.plan }}
        INPUT_PLAN_DIGEST: ${{ inputs.plan-digest }}
        INPUT_PLAN_RUN: ${{ inputs.plan-run }}
        INPUT_APPROVAL_ENVIRONMENT: ${{ inputs.approval-environment }}
        INPUT_TOKEN: ${{ inputs.token }}
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        bash "$GITHUB_ACTION_PATH/action/with-python.sh" "$PYTHON" -Es "$GITHUB_ACTION_PATH/action/approval.py"

    - name: Run zoho-access
      id: run
      shell: bash
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_FILE: ${{ inputs.file }}
        INPUT_POLICY: ${{ inputs.policy }}
        INPUT_PEOPLE: ${{ inputs.people }}
        INPUT_BASE: ${{ inputs.base }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_FAIL_ON_DRIFT: ${{ inputs.fail-on-drift }}
        INPUT_PLAN: ${{ inputs.plan }}
        INPUT_ALLOW_REMOVALS: ${{ inputs.allow-removals }}
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        bash "$GITHUB_ACTION_PATH/action/with-python.sh" "$PYTHON" -Es "$GITHUB_ACTION_PATH/action/run.py"

    # Also after a failure, so that an old "clean" is never left standing.
    - name: Update the comment or the issue
      if: ${{ !cancelled() && inputs.command != 'apply' }}
      shell: bash
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_COMMENT: ${{ inputs.comment }}
        INPUT_ISSUE: ${{ inputs.issue }}
        INPUT_NAME: ${{ inputs.name }}
        INPUT_TOKEN: ${{ inputs.token }}
        VERDICT: ${{ steps.run.outputs.verdict }}
        REPORTS: ${{ steps.run.outputs.reports }}
        PYTHON: ${{ steps.python.outputs.python-path || 'python3' }}
      run: |
        bash "$GITHUB_ACTION_PATH/action/with-python.sh" "$PYTHON" -Es "$GITHUB_ACTION_PATH/action/publish.py"
