# Says who gains and loses what in each pull request. It holds no Zoho credentials, so it is safe for forks.
name: Zoho access review

on: [pull_request, merge_group] # a merge queue waits for required checks on the second

permissions: {}

concurrency:
  group: zoho-review-${{ github.event.pull_request.number || github.ref }}
  cancel-in-progress: true

jobs:
  review:
    name: Review
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
      pull-requests: write # the one comment
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: YOUR-ORG/zoho-access@0000000000000000000000000000000000000000 # your copy, and its commit
        with:
          command: review
          # policy: policies
