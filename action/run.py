"""The action's main step: one run of zoho-access, with every report."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from opa import opa_for
from rest import StepError
from runner import (
    annotate,
    append,
    digest_of,
    finish,
    given,
    given_lines,
    is_unmerged,
    merge_group,
    pull_request,
    switched_on,
)
from tracker import verdict_of

_REPORTS = {"markdown": "md", "html": "html", "text": "txt", "csv": "csv", "sarif": "sarif", "junit": "xml"}


def main() -> int:
    command, fail_on_drift = given("command"), switched_on("fail-on-drift")
    if command not in ("plan", "review", "validate", "apply"):
        raise StepError("The input command takes plan, review, validate or apply.")
    if os.environ["GITHUB_EVENT_NAME"] == "pull_request_target":
        raise StepError("pull_request_target puts secrets beside a fork's files. Use the event pull_request.")
    verdict = _apply() if command == "apply" else _check(command)
    append("GITHUB_OUTPUT", f"verdict={verdict}\n")
    if verdict == "error":
        append("GITHUB_STEP_SUMMARY", f"### ❌ zoho-access {command} failed\n\nThe log says why.\n")
        raise StepError(f"zoho-access {command} failed. The log above says why.")
    return 2 if verdict == "drift" and fail_on_drift else 0


def _apply() -> str:
    allowed = [f"--allow-removals={given('allow-removals')}"] if given("allow-removals") else []
    return {0: "clean", 2: "drift"}.get(_zoho_access("apply", "--yes", *allowed, "--", given("plan")), "error")


def _check(command: str) -> str:
    reports, base = _scratch(), _base()
    policies, skipped = _policies()
    arguments = [f"--fail-on={given('fail-on')}", "--format=github", f"--report=json={reports / 'plan.json'}"]
    arguments += [f"--report={name}={reports / 'report'}.{ending}" for name, ending in _REPORTS.items()]
    arguments += [f"--file={path}" for path in given_lines("file")] + [f"--policy={path}" for path in policies]
    arguments += [f"--base={base}"] if base and command != "validate" else []
    arguments += ["--strict"] if switched_on("strict") else []
    arguments += [f"--people={path}" for path in given_lines("people") if command in ("plan", "validate")]
    opa = opa_for(policies, _scratch(), lambda message: annotate("warning", message))
    verdict = verdict_of(_zoho_access(command, *arguments, opa=opa), reports)
    if verdict == "error":
        return verdict
    print((reports / "report.txt").read_text(encoding="utf-8"), flush=True)
    if skipped:
        note = "Policies that this pull request adds were not run. They take effect once it is merged."
        annotate("warning", note)
        with (reports / "report.md").open("a", encoding="utf-8") as report:
            report.write(f"\n**{note}**\n")
    if _edits_policies():
        verdict = "drift"
        note = "This pull request edits or removes policy files, which may weaken them. Read the difference."
        annotate("error", note)
        append("GITHUB_STEP_SUMMARY", f"### ❌ {note}\n")
        comment = reports / "report.md"
        comment.write_bytes(f"### ❌ {note}\n\nBy the base commit's policies:\n\n".encode() + comment.read_bytes())
    append("GITHUB_OUTPUT", f"reports={reports}\n")
    if command == "plan" and not is_unmerged():
        digest = digest_of(reports / "plan.json")
        append("GITHUB_OUTPUT", f"plan-digest={digest}\n")
        append("GITHUB_STEP_SUMMARY", f"This is the plan of run `{os.environ['GITHUB_RUN_ID']}`, digest `{digest}`.\n")
    return verdict


def _zoho_access(command: str, *arguments: str, opa: str = "") -> int:
    needs_zoho = command in ("plan", "apply")
    # A secret or variable that is not set arrives empty.
    kept = {name: value for name, value in os.environ.items() if not name.startswith("ZOHO_") or (needs_zoho and value)}
    kept |= {"ZOHO_ACCESS_OPA": opa} if opa else {}
    program = Path(os.environ["RUNNER_TEMP"], "zoho-access", "bin", "zoho-access")
    return subprocess.run([program, command, *arguments], env=kept, stdin=subprocess.DEVNULL).returncode


def _base() -> str:
    if given("base").strip("0"):  # the first push to a branch has forty zeros before it
        return given("base")
    return _target_commit() if is_unmerged() else ""


def _target_commit() -> str:
    """What the pull request was merged into. The event's own base can be older than that."""
    if merge_group():
        return str(merge_group()["base_sha"])
    commit, *parents = _git("rev-list", "--parents", "--max-count=1", "HEAD").stdout.decode().split() or [""]
    is_trial_merge = commit == os.environ["GITHUB_SHA"] != pull_request()["head"]["sha"] and len(parents) == 2
    return str(parents[0] if is_trial_merge else pull_request()["base"]["sha"])


def _policies() -> tuple[list[str], bool]:
    """The paths to load, and whether any was left out. A pull request neither runs its own rules nor removes one."""
    paths = given_lines("policy")
    if not paths or not is_unmerged():
        return paths, False
    copy = _scratch() / "base"
    if _git("-c", "core.hooksPath=/dev/null", "worktree", "add", "--detach", str(copy), _target_commit()).returncode:
        raise StepError("The base commit, whose policies are run, is missing. Give actions/checkout 'fetch-depth: 0'.")
    found = []
    for path in paths:
        trusted = (copy / os.path.relpath(path)).resolve()
        if not trusted.is_relative_to(copy.resolve()):
            raise StepError(f"The policy path {path} is outside the repository, so the base commit cannot have it.")
        if trusted.exists():
            found.append(str(trusted))
        elif not Path(path).exists():
            raise StepError(f"The policy path {path} is in neither this pull request nor its base. Check its spelling.")
    return found, len(found) < len(paths)


def _edits_policies() -> bool:
    """zoho-access is handed the base commit's copy, so it cannot see this loosening for itself."""
    paths = given_lines("policy")
    if not paths or not is_unmerged():
        return False
    options = ("--name-only", "-z", "--no-renames", "--diff-filter=MDT")
    changed = _git("--literal-pathspecs", "diff", *options, _target_commit(), "--", *paths)
    names = [Path(os.fsdecode(name)) for name in changed.stdout.split(b"\0")]
    rules = [name for name in names if name.suffix.lower() in (".py", ".rego")]
    is_test = re.compile(r"test_.*|.*_test|conftest").fullmatch
    return bool(changed.returncode) or not all(is_test(name.stem) for name in rules)


def _git(*arguments: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(["git", *arguments], capture_output=True)


def _scratch() -> Path:
    return Path(tempfile.mkdtemp(prefix="zoho-access-", dir=os.environ["RUNNER_TEMP"]))


if __name__ == "__main__":
    finish(main)
