# Copy to .gitlab-ci.yml, with gitlab-ci.yml beside it as zoho-access.yml. Each org has a folder, two environments
# and an issue of its own. Give each file its org's id, so that credentials in the wrong environment are refused.

include:
  - local: zoho-access.yml

.each-org:
  parallel:
    matrix:
      - ORG: [europe, america]
  variables:
    ACCESS_FILE: orgs/$ORG

zoho-review:
  extends: [.zoho, .each-org]

zoho-validate:
  extends: [.zoho, .each-org]

zoho-drift:
  extends: [.zoho, .each-org]
  environment: {name: zoho-read-$ORG}

# Each org's apply takes only that org's plan.
zoho-plan:
  extends: [.zoho, .each-org]
  environment: {name: zoho-read-$ORG}

zoho-apply:
  extends: [.zoho, .each-org]
  environment: {name: zoho-write-$ORG}
  needs:
    - job: zoho-plan
      parallel:
        matrix:
          - ORG: ["$[[ matrix.ORG ]]"]
