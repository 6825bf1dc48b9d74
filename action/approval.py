"""Lets apply go on only with the very plan that a person approved, made from the branch's newest commit."""

import os
from pathlib import Path
from urllib.parse import quote

from rest import Api, StepError
from runner import api, digest_of, finish, given, repository

_TRUSTED_EVENTS = ("push", "workflow_dispatch", "schedule")


def main() -> None:
    this_run, event = os.environ["GITHUB_RUN_ID"], os.environ["GITHUB_EVENT_NAME"]
    plan_run = given("plan-run") or this_run
    if event not in _TRUSTED_EVENTS:
        raise StepError(f"Nothing is applied on the event {event}. Use push or workflow_dispatch.")
    if not (plan_run.isascii() and plan_run.isdecimal()):
        raise StepError("The input plan-run takes the number of a run, as its summary shows it.")
    digest = digest_of(Path(given("plan")))
    if digest != given("plan-digest"):
        raise StepError("The saved plan does not have the digest given as plan-digest. Nothing was applied.")
    github = api("actions: read")
    _require_current(github, plan_run)
    approved_by_hand = plan_run != this_run and event == "workflow_dispatch"
    if not approved_by_hand and not (plan_run == this_run and _approved_by_reviewer(github, this_run)):
        raise StepError(
            f"Nobody has approved this plan, so nothing was applied. Read it in the summary of run {plan_run}, then "
            f"start this workflow by hand with plan-run {plan_run} and plan-digest {digest}. "
            f"Or give the environment {given('approval-environment')} required reviewers."
        )
    print(f"The plan of run {plan_run} is approved and current.")


def _require_current(github: Api, plan_run: str) -> None:
    branch = os.environ["GITHUB_REF_NAME"]
    run = github.call("GET", repository(f"actions/runs/{plan_run}"))
    if run["event"] not in _TRUSTED_EVENTS or run["head_branch"] != branch:
        raise StepError(f"Run {plan_run} did not plan the branch {branch} itself. Nothing was applied.")
    if run["head_sha"] != github.call("GET", repository(f"git/ref/heads/{quote(branch)}"))["object"]["sha"]:
        raise StepError(f"{branch} has moved on since this plan. Nothing was applied: approve its newest plan instead.")


def _approved_by_reviewer(github: Api, run: str) -> bool:
    # An environment with no required reviewers lets a job straight through, so ask whether anybody did approve.
    wanted = given("approval-environment").lower()
    return any(
        review["state"] == "approved" and any(each["name"].lower() == wanted for each in review["environments"])
        for review in github.call("GET", repository(f"actions/runs/{run}/approvals"))
    )


if __name__ == "__main__":
    finish(main)
