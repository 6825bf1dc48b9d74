"""The action's last step: one comment on a pull request, or one issue for drift."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rest import Api, StepError
from runner import annotate, api, finish, given, is_unmerged, pull_request, repository, switched_on
from tracker import Check, marker_for, track


class GitHubIssues:
    def __init__(self) -> None:
        self._api = api("issues: write")

    def find(self, marker: str) -> tuple[int, str] | None:
        issues = (each for each in self._api.pages(repository("issues?state=open")) if "pull_request" not in each)
        found = _ours(self._api, issues, marker)
        return (found["number"], found["body"]) if found else None

    def open(self, title: str, text: str) -> None:
        self._api.call("POST", repository("issues"), {"title": title, "body": text})

    def update(self, number: int, title: str, text: str, *, close: bool) -> None:
        change = {"state": "closed", "state_reason": "completed"} if close else {"title": title}
        self._api.call("PATCH", repository(f"issues/{number}"), {"body": text, **change})

    def comment(self, number: int, text: str) -> None:
        self._api.call("POST", repository(f"issues/{number}/comments"), {"body": text})


def main() -> None:
    url = "{GITHUB_SERVER_URL}/{GITHUB_REPOSITORY}/actions/runs/{GITHUB_RUN_ID}".format_map(os.environ)
    check = Check(os.environ["VERDICT"] or "error", Path(os.environ["REPORTS"]), url)
    request = pull_request()
    if request and switched_on("comment"):
        _comment(request, check)
    if switched_on("issue"):
        if is_unmerged() or given("command") != "plan":
            raise StepError("Only a plan outside a pull request can open or close the issue. Remove 'issue: true'.")
        print(track(GitHubIssues(), check, given("name")))


def _comment(request: Any, check: Check) -> None:
    if (request["head"]["repo"] or {}).get("full_name") != os.environ["GITHUB_REPOSITORY"]:
        annotate("notice", "A fork's token cannot comment. The report is in the job summary.")
        return
    github, marker = api("pull-requests: write"), marker_for(given("command"), given("name"))
    comments = repository(f"issues/{request['number']}/comments")
    name = f"**{given('name')}**\n\n" if given("name") else ""
    body = {"body": f"{marker}\n\n{name}{check.text()}\nChecked at {request['head']['sha']}.\n"}
    if found := _ours(github, github.pages(comments), marker):
        github.call("PATCH", repository(f"issues/comments/{found['id']}"), body)
    else:
        github.call("POST", comments, body)
    print(f"{'Updated the' if found else 'Added a'} comment on pull request {request['number']}.")


def _ours(github: Api, posts: Iterable[dict[str, Any]], marker: str) -> dict[str, Any] | None:
    """Anybody can type the marker, so the author must be right too."""
    try:
        key, value = "login", github.call("GET", "/user")["login"]
    except StepError as error:
        if error.status != 403:
            raise
        key, value = "type", "Bot"  # a workflow's own token may not ask who it is
    marked = (post for post in posts if (post["body"] or "").startswith(marker))
    return next((post for post in marked if (post["user"] or {}).get(key) == value), None)


if __name__ == "__main__":
    finish(main)
