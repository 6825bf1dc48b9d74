"""Keeps one GitLab issue open while there is drift. Usage: gitlab_issue.py EXIT_CODE REPORTS_FOLDER [NAME]"""

import os
import sys
from pathlib import Path

from rest import Api, StepError
from tracker import Check, track, verdict_of


class GitLabIssues:
    def __init__(self) -> None:
        advice = "Set ISSUE_TOKEN to a project access token with the Reporter role and the scope api."
        self._api = Api(os.environ["CI_API_V4_URL"], os.environ.get("ISSUE_TOKEN", ""), advice=advice)
        self._path = f"/projects/{os.environ['CI_PROJECT_ID']}/issues"

    def find(self, marker: str) -> tuple[int, str] | None:
        for issue in self._api.pages(f"{self._path}?state=opened&scope=created_by_me"):
            if (issue["description"] or "").startswith(marker):
                return issue["iid"], issue["description"]
        return None

    def open(self, title: str, text: str) -> None:
        self._api.call("POST", self._path, {"title": title, "description": text, "confidential": True})

    def update(self, number: int, title: str, text: str, *, close: bool) -> None:
        change = {"state_event": "close"} if close else {"title": title}
        self._api.call("PUT", f"{self._path}/{number}", {"description": text, **change})

    def comment(self, number: int, text: str) -> None:
        self._api.call("POST", f"{self._path}/{number}/notes", {"body": text})


def main(exit_code: str, folder: str, name: str = "") -> int:
    """Gives the job's own exit code."""
    verdict = verdict_of(int(exit_code), Path(folder))
    print(track(GitLabIssues(), Check(verdict, Path(folder), os.environ["CI_JOB_URL"]), name))
    return {"clean": 0, "drift": 2, "error": 1}[verdict]


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (3, 4) else __doc__)
    except StepError as error:
        sys.exit(str(error))
