# Copy to .gitlab-ci.yml. Reviews merge requests, checks Zoho on a schedule, and applies an approved plan.
# Make the ZOHO_* variables and ISSUE_TOKEN protected, and scope them to the environments zoho-read and zoho-write.
# Reports name people, and Guests and Reporters can read job logs. So each job's report is an artifact for Developers.

variables:
  TOOL_REPOSITORY: https://gitlab.example.com/YOUR-GROUP/zoho-access.git # your copy
  TOOL_COMMIT: "0000000000000000000000000000000000000000" # and its commit
  ACCESS_FILE: access.yaml
  POLICY: "" # a file or folder of your own rules. If it holds Rego, the jobs download OPA
  EXTRAS: "" # "[rego]" adds regopy, which judges when OPA cannot be downloaded
  GIT_DEPTH: "0"

.zoho:
  image: python:3.11
  before_script:
    - rm -rf .zoho-access
    - git clone --quiet --no-checkout "$TOOL_REPOSITORY" .zoho-access/source
    - git -C .zoho-access/source checkout --quiet --detach "$TOOL_COMMIT"
    - |
      zoho_access() (
        bash .zoho-access/source/action/install.sh .zoho-access/venv && mkdir -p zoho-reports || exit 1
        if [ -n "$POLICY" ] && [ "$1" != apply ]; then
          ZOHO_ACCESS_OPA=$(python3 -Es .zoho-access/source/action/opa.py .zoho-access "$POLICY") || exit 1
          export ZOHO_ACCESS_OPA
          set -- "$@" --policy "$POLICY"
        fi
        echo "The report is zoho-reports/$1.txt, among this job's artifacts."
        .zoho-access/venv/bin/zoho-access "$@" >"zoho-reports/$1.txt"
      )

# Holds no credentials, so it is safe for forks.
zoho-review:
  extends: .zoho
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - >-
      zoho_access review --file "$ACCESS_FILE" --base "${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-$CI_MERGE_REQUEST_DIFF_BASE_SHA}"
      --report html=zoho-reports/report.html --report gitlab=zoho-reports/code-quality.json --report junit=zoho-reports/junit.xml
  artifacts:
    when: always
    access: developer
    expire_in: 14 days
    expose_as: Access review
    paths: [zoho-reports/report.html, zoho-reports/review.txt]
    reports:
      codequality: zoho-reports/code-quality.json
      junit: zoho-reports/junit.xml

# The Code Quality widget compares a merge request's report with this one, and shows nothing without it.
zoho-validate:
  extends: .zoho
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
    - if: $CI_PIPELINE_SOURCE == "web" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - zoho_access validate --file "$ACCESS_FILE" --report gitlab=zoho-reports/code-quality.json || [ $? -eq 2 ]
  artifacts:
    access: developer
    paths: [zoho-reports/validate.txt]
    reports:
      codequality: zoho-reports/code-quality.json

# One confidential issue stays open while there is drift or the check fails.
zoho-drift:
  extends: .zoho
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  environment: {name: zoho-read, action: verify}
  resource_group: zoho-drift
  script:
    - rm -rf zoho-reports
    - status=0
    - >-
      ISSUE_TOKEN="" zoho_access plan --file "$ACCESS_FILE" --out zoho-reports/plan.json
      --report markdown=zoho-reports/report.md --report html=zoho-reports/report.html || status=$?
    - python3 -Es .zoho-access/source/action/gitlab_issue.py "$status" zoho-reports "${ORG:-}"
  artifacts:
    when: always
    access: developer
    expire_in: 14 days
    paths: [zoho-reports/report.html, zoho-reports/plan.txt]

zoho-plan:
  extends: .zoho
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
    - if: $CI_PIPELINE_SOURCE == "web" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  environment: {name: zoho-read, action: verify}
  script:
    - >-
      ISSUE_TOKEN="" zoho_access plan --file "$ACCESS_FILE" --out zoho-reports/plan.json
      --report html=zoho-reports/report.html || [ $? -eq 2 ]
  artifacts:
    access: developer
    expire_in: 7 days
    paths: [zoho-reports/plan.json, zoho-reports/report.html, zoho-reports/plan.txt]

# Starting this job approves the plan in zoho-plan's artifacts. Set ALLOW_REMOVALS as you start it to pass a guard.
# That needs the project's setting "Minimum role to use pipeline variables" to include your role.
zoho-apply:
  extends: .zoho
  needs: [zoho-plan]
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
    - if: $CI_PIPELINE_SOURCE == "web" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  when: manual
  allow_failure: false
  environment: {name: zoho-write}
  resource_group: zoho-apply
  script:
    - |
      if [ "$(git ls-remote "$CI_REPOSITORY_URL" "refs/heads/$CI_DEFAULT_BRANCH" | cut -f1)" != "$CI_COMMIT_SHA" ]; then
        echo "$CI_DEFAULT_BRANCH has moved on since this plan. Nothing was applied: approve its newest plan instead." >&2
        exit 1
      fi
    - zoho_access apply zoho-reports/plan.json --yes ${ALLOW_REMOVALS:+--allow-removals "$ALLOW_REMOVALS"} || [ $? -eq 2 ]
  artifacts:
    when: always
    access: developer
    expire_in: 14 days
    paths: [zoho-reports/apply.txt]
