"""Runs a workflow and our action from their YAML. Scripts really run; other people's actions are stood in for."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from tests.pipelines.host import TOKEN
from tests.pipelines.world import ROOT, machine_environment

_OPERATORS = {"&&": " and ", "||": " or ", "!": " not ", "cancelled()": "False"}
_TOKEN = re.compile(r"'[^']*'|cancelled\(\)|!=|&&|\|\||!|[a-zA-Z_][\w.-]*")


def load(text):
    return yaml.load(text, Loader=yaml.BaseLoader)  # every value is text, as the runner passes it


def evaluate(expression, context):
    def translate(match):
        if match[0] in _OPERATORS or not match[0][0].isalpha():
            return _OPERATORS.get(match[0], match[0])
        root, *keys = match[0].split(".")
        value = context[root]
        for key in keys:
            value = (value or {}).get(key, "")
        return repr(value)

    return eval(_TOKEN.sub(translate, expression).strip(), {"__builtins__": {}})


def expand(text, context):
    return re.sub(r"\$\{\{(.*?)\}\}", lambda match: str(evaluate(match[1], context)), text)


def expand_all(values, context):
    return {name: expand(text, context) for name, text in values.items()}


def should_run(item, context, all_well):
    condition = item.get("if", "'yes'").removeprefix("${{").removesuffix("}}")
    return (all_well or "cancelled()" in condition) and bool(evaluate(condition, context))


@dataclass
class Run:
    id: str
    jobs: dict = field(default_factory=dict)
    log: str = ""
    summary: str = ""
    outputs: dict = field(default_factory=dict)  # of the latest use of our action
    artifacts: dict = field(default_factory=dict)

    @property
    def results(self):
        return {name: job["result"] for name, job in self.jobs.items()}


class GitHub:
    def __init__(self, host, repository, runner_temp, zoho_url):
        self.host, self.repository, self.runner_temp, self.zoho_url = host, repository, runner_temp, zoho_url
        self.environments, self.runs = {}, {}
        self.python, self.machine = sys.executable, {}  # what setup-python gives, and the runner's own variables

    def run(self, text, event, payload=None, *, commit=None, inputs=None):
        workflow, run = load(text), Run(str(100 + len(self.runs)))
        assert event in workflow["on"]
        self.runs[run.id], self.host.head = run, self.repository.head
        commit = commit or self.host.head
        self.host.runs[run.id] = {"event": event, "head_branch": "main", "head_sha": commit}
        github = {"event": payload or {}, "event_name": event, "run_id": run.id, "token": TOKEN, "sha": commit}
        for name, job in workflow["jobs"].items():
            needs = {job["needs"]: run.jobs[job["needs"]]} if "needs" in job else {}
            axes = job.get("strategy", {}).get("matrix", {})
            for matrix in [{key: value} for key in axes for value in axes[key]] or [{}]:
                context = {"github": github, "inputs": inputs or {}, "needs": needs, "matrix": matrix, "steps": {}}
                run.jobs[" ".join([name, *matrix.values()])] = self._job(job, context, run)
        return run

    def pull_request(self, text, files, *, source="acme/access", event="pull_request"):
        head, merge = self.repository.propose(files)
        oldest = self.repository.git("rev-list", "--max-parents=0", "main")  # the event's base may be stale
        request = {"number": 5, "head": {"sha": head, "repo": {"full_name": source}}, "base": {"sha": oldest}}
        return self.run(text, event, {"pull_request": request}, commit=merge)

    def merge_queue(self, text, files):
        _, merge = self.repository.propose(files)
        group = {"base_sha": self.repository.head, "head_sha": merge}
        return self.run(text, "merge_group", {"merge_group": group}, commit=merge)

    def _job(self, job, context, run):
        if not should_run(job, context, all(each["result"] == "success" for each in context["needs"].values())):
            return {"result": "skipped"}
        context["secrets"] = context["vars"] = self.environments.get(expand(job.get("environment", ""), context), {})
        context["runner"] = {"temp": str(self.runner_temp)}
        folder = Path(tempfile.mkdtemp(dir=self.repository.path.parent))
        (folder / "workspace").mkdir()
        (folder / "event.json").write_text(json.dumps(context["github"]["event"]))
        self.host.permissions = job["permissions"]
        passed = self._steps(job["steps"], context, {}, folder, run)
        return {"result": "success" if passed else "failure", "outputs": expand_all(job.get("outputs", {}), context)}

    def _steps(self, steps, context, inherited, folder, run):
        all_well = True
        for step in steps:
            if should_run(step, context, all_well):
                variables = inherited | expand_all(step.get("env", {}), context)
                perform = self._script if "run" in step else self._action
                passed, outputs = perform(step, context, variables, folder, run)
                context["steps"][step.get("id")] = {"outputs": outputs}
                all_well &= passed
        return all_well

    def _action(self, step, context, variables, folder, run):
        name, given = step["uses"].partition("@")[0], expand_all(step.get("with", {}), context)
        if name == "actions/setup-python":
            return True, {"python-path": self.python}
        if name == "actions/checkout":
            self.repository.clone(folder / "workspace", context["github"]["sha"])
        elif name == "actions/upload-artifact":
            run.artifacts[given["name"]] = [Path(shutil.copy(path, folder)) for path in given["path"].splitlines()]
        elif name == "actions/download-artifact":
            for path in self.runs[given["run-id"]].artifacts[given["name"]]:
                shutil.copy(path, folder / "workspace")
        else:
            assert name.endswith("/zoho-access")
            action = load((ROOT / "action.yml").read_text())
            assert given.keys() <= action["inputs"].keys()
            defaults = {key: expand(each["default"], context) for key, each in action["inputs"].items()}
            inner = {"github": context["github"], "inputs": defaults | given, "steps": {}}
            passed = self._steps(action["runs"]["steps"], inner, variables, folder, run)
            run.outputs = {key: expand(each["value"], inner) for key, each in action["outputs"].items()}
            return passed, run.outputs
        return True, {}

    def _script(self, step, context, variables, folder, run):
        output, summary, github = folder / "output", folder / "summary", context["github"]
        for file in (output, summary):
            file.write_text("")
        runner = {
            "GITHUB_ACTION_PATH": ROOT,
            "GITHUB_API_URL": self.host.url,
            "GITHUB_SERVER_URL": "https://github.example",
            "GITHUB_REPOSITORY": "acme/access",
            "GITHUB_REF_NAME": "main",
            "GITHUB_SHA": github["sha"],
            "GITHUB_RUN_ID": run.id,
            "GITHUB_EVENT_NAME": github["event_name"],
            "GITHUB_EVENT_PATH": folder / "event.json",
            "GITHUB_OUTPUT": output,
            "GITHUB_STEP_SUMMARY": summary,
            "RUNNER_TEMP": self.runner_temp,
            # Set on the machine, so that no job can reach the real Zoho.
            **dict.fromkeys(("ZOHO_API_URL", "ZOHO_ACCOUNTS_URL"), self.zoho_url),
            **self.machine,
        }
        done = subprocess.run(
            ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", expand(step["run"], context)],
            cwd=folder / "workspace",
            env=machine_environment(folder.parent) | {key: str(value) for key, value in runner.items()} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        print(done.stdout)
        run.log += done.stdout
        run.summary += summary.read_text()
        return done.returncode == 0, dict(line.split("=", 1) for line in output.read_text().splitlines())
