"""Which engine judges, what only OPA can do, and what it is kept from."""

import json
import os
import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from zoho_access import ZohoAccessError, check, render
from zoho_access.policy.loading import load_rules
from zoho_access.policy.rego import program

QUIET = 'package main\ndeny contains "No." if count(input.desired.users) > 99'
posix = pytest.mark.skipif(os.name != "posix", reason="The stand-in for opa is a shell script")


@pytest.fixture
def validate(cli, write):
    write("access.yaml", "users: {ada@example.com: {role: Éditeur, until: 2999-01-01}}")

    def validate(rules, *options, expect):
        write("p.rego", rules)
        return cli("validate", "--policy", "p.rego", *options, expect=expect)

    return validate


@pytest.fixture
def stand_in(write, folder, monkeypatch, no_opa):
    """Puts a script on the PATH as opa."""

    def stand_in(script):
        write("bin/opa", f"#!/bin/sh\n{script}\n").chmod(0o755)
        monkeypatch.setenv("PATH", str(folder / "bin"), prepend=os.pathsep)

    return stand_in


def fired(plan):
    return [each.message for each in plan.findings if each.rule == "deny"]


@pytest.mark.parametrize(
    "body",
    [
        'some p in input.desired.users; lower(p.role) == "éditeur"',
        'concat(",", {"b", "a"}) == "a,b"',
        'net.cidr_contains("10.0.0.0/8", "10.0.0.1")',
        "regex.match(`(?i)^ÉD`, input.desired.users[_].role)",
        'time.diff(0, time.parse_ns("2006-01-02", "2001-01-01"))[0] == 31',
        'sprintf("%q %d", ["a", 4294967296]) == `"a" 4294967296`',
        'count("a\\"b") == 3',
        'startswith(split(input.files[0], ".")[_], "y")',
        "some p in input.desired.users; p.from < input.as_of",
        'some p in input.desired.users; $"<{p.email}>" == "<ada@example.com>"',
    ],
)
def test_a_rule_that_regopy_gets_wrong_fires_under_opa(opa, validate, body):
    run = validate(f'package main\ndeny contains "It fired." if {{ {body} }}', "--format=json", expect=2)
    assert ([each["message"] for each in run.json["findings"]], run.json["not_checked"]) == (["It fired."], [])


@pytest.mark.parametrize(
    ("rule", "error"),
    [
        ('deny contains "x" if net.cidr_contains("10.0.0.0/8", "10.0.0.1")', "no function net.cidr_contains"),
        ('deny contains "x" if time.diff(1, 2)', "no function time.diff"),
        ('deny contains "x" if { some i; not startswith(input.files[i], "a") }', "cannot loop"),
        ('deny contains "x" if startswith(split(input.files[0], ".")[i], "a")', "cannot loop"),
        ("deny contains upper(input.files[i]) if true", "cannot loop"),
        ("deny contains upper(input.files[_]) if true", "cannot loop"),
        ('deny contains "x" if { some p in input.desired.users; p.until < input.as_of }', "'until' may be null"),
    ],
)
def test_regopy_refuses_what_it_is_known_to_get_wrong(regopy, write, rule, error):
    with pytest.raises(ZohoAccessError, match=re.escape(error)):
        load_rules([write("p.rego", f"package main\n{rule}")])


def test_opa_on_the_path_judges_and_passes_a_strict_run(opa, validate, monkeypatch):
    monkeypatch.setenv("ZOHO_ACCESS_OPA", "")
    monkeypatch.setenv("PATH", str(opa.parent), prepend=os.pathsep)
    assert re.search(r"judged by OPA 1\.\d+\.\d+", validate(QUIET, "--strict", expect=0).out)


def test_regopy_says_that_it_is_not_opa_and_fails_a_strict_run(regopy, validate):
    plan = validate(QUIET, "--format=json", expect=0).json
    (gap,) = plan["not_checked"]
    assert re.fullmatch(r"regopy \d.*", plan["rego_engine"])
    assert "may differ from OPA's. Install OPA" in gap["reason"]
    validate(QUIET, "--strict", expect=2)


def test_without_an_engine_the_error_says_how_to_get_one(no_opa, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "regopy", None)
    with pytest.raises(ZohoAccessError, match=r"p\.rego: Rules in Rego need OPA\. Install"):
        load_rules([write("p.rego", QUIET)])


def test_an_opa_that_is_named_and_missing_is_an_error(validate, monkeypatch):
    monkeypatch.setenv("ZOHO_ACCESS_OPA", "./no/opa")
    assert "ZOHO_ACCESS_OPA names ./no/opa" in validate(QUIET, expect=1).err


@posix
def test_an_old_opa_on_the_path_leaves_the_rules_to_regopy(regopy, stand_in, validate, monkeypatch):
    stand_in("echo 'Version: 0.70.0'")
    assert "judged by regopy" in validate(QUIET, expect=0).out
    monkeypatch.setenv("ZOHO_ACCESS_OPA", "opa")
    assert "OPA 0.70.0, which is too old" in validate(QUIET, expect=1).err


@posix
@pytest.mark.parametrize(
    ("fault", "error"),
    [("version) exit 0", "does not answer"), ("eval) exit 0", "gave no answer"), ("eval) exit 137", "status 137")],
)
def test_a_broken_opa_is_never_a_pass(opa, stand_in, validate, monkeypatch, fault, error):
    monkeypatch.delenv("ZOHO_ACCESS_OPA")
    stand_in(f'case $1 in {fault};; esac\nexec "{opa}" "$@"')
    assert error in validate(QUIET, expect=1).err


def test_opa_gets_no_credentials(opa, acme, write, monkeypatch):
    monkeypatch.setenv("ISSUE_TOKEN", "secret")
    write("p.rego", "package main\ndeny contains name if { some name, _ in opa.runtime().env }")
    names = fired(check(policy="p.rego"))
    assert "PATH" in names and set(names) <= {"PATH", "HOME", "SYSTEMROOT", "TZ", "ZONEINFO"}


@pytest.fixture
def listener():
    """A server's address, and the paths that it was asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", asked
        server.shutdown()


@pytest.mark.parametrize(
    ("call", "error"),
    [
        ('http.send({"method": "get", "url": "URL"})', "p.rego:2: http.send reaches the network"),
        ('net.lookup_ip_addr("127.0.0.1")', "p.rego:2: net.lookup_ip_addr reaches the network"),
        ('json.match_schema({}, {"$ref": "URL"})', "p.rego:2: A built-in failed"),
    ],
)
def test_a_rule_cannot_reach_the_network(opa, validate, listener, call, error):
    url, asked = listener
    run = validate(f'package main\ndeny contains "x" if {call.replace("URL", url)}', expect=1)
    assert (error in run.err, asked) == (True, []), run.err


def test_a_rule_that_runs_on_is_stopped(opa, write, monkeypatch):
    loops = "n := numbers.range(1, 9999); some a in n; some b in n; some c in n; a + b + c == 0"
    rules = load_rules([write("p.rego", f'package main\ndeny contains "x" if {{ {loops} }}')])
    monkeypatch.setattr(program, "MOST_SECONDS", 0.5)
    with pytest.raises(ZohoAccessError, match=r"p\.rego: The rules ran past the limit"):
        rules.rego.results(b"{}", strict=True)


@pytest.mark.parametrize(
    "source",
    [
        "deny[m] { p := input.desired.users[_]; p.emial; m := 1 }",
        'people := input.desired.users\ndeny contains "x" if people[_].emial',
        'import input.live as zoho\ndeny contains "x" if zoho.users[_]["emial"]',
        'deny contains "x" if { some p in input.desired.users; not p.emial }',
        'deny contains "x" if { input.live == null; input.live.users[_].emial }',
        'deny contains "x" if { every f in input.files { f == input.live.users[0].emial } }',
        'deny contains $"{p.emial}" if { some p in input.desired.users }',
        'deny contains "x" if { every p in input.desired.users { p.emial } }',
        '# METADATA\n# schemas:\n# - input: schema.plan\ndeny contains "x" if input.live.users[_].emial',
    ],
)
def test_opa_finds_a_mistyped_key_however_it_is_reached(opa, write, source):
    line = source.count("\n") + 2
    with pytest.raises(ZohoAccessError, match=rf"p\.rego:{line}: .* never has the key 'emial'.* mean 'email'"):
        load_rules([write("p.rego", f"package main\n{source}")])


def test_one_rule_may_be_spread_over_both_syntaxes(opa, acme, write):
    write("p/old.rego", 'package main # a comment\ndeny[{"msg": m}] { contains := "a"; m := contains }')
    write("p/mixed.rego", 'package main # a comment\ndeny[m] { m := "b" }\ndeny contains "c" if true')
    write("p/new.rego", 'package main\ndeny contains "d" if true')
    assert fired(check(policy="p")) == list("abcd")


def test_a_rule_may_give_a_list_as_in_conftest(opa, acme, write):
    write("p.rego", 'package main\ndeny := ["a"] if true\nwarn := ["b"] if false')
    assert fired(check(policy="p.rego")) == ["a"]
    write("p.rego", "package main\ndeny := count(input.files) > 0")
    with pytest.raises(ZohoAccessError, match="gave no set of messages"):
        check(policy="p.rego")


def test_the_excerpt_of_the_plan_gives_what_the_whole_plan_gives(opa, acme, write):
    plan = check()
    whole = render(plan, "json").encode()
    bodies = [
        "some p in input.live.users; x := p.email",
        "some p in input.live.users; p.admin; x := p",
        "some i, p in input.live.users; x := [i, p.role]",
        "p := input.live.users[_]; q := p; x := [p.id, q.name]",
        "p := input.live.users[0]; some key; x := p[key]",
        "side := input.live; some p in side.users; x := p.status",
        "x := input.summary",
        "some x in input.summary",
        "some p in input.live.users; x := object.keys(p)",
        "x := [[p.email | some p in input.live.users], [p.rule | some p in input.findings]]",
        "every p in input.live.users { p.email != p.name }; x := count(input.findings)",
        'some p in input.live.users; x := $"{p.profile}{input.kind}"',
        'x := object.get(input, ["guards", "limits"], 0)',
    ]
    for body in bodies:
        rego = load_rules([write("p.rego", f"package main\ndeny contains x if {{ {body} }}")]).rego
        expected = rego.results(whole, strict=True)
        assert expected["deny"] and rego.results(rego.excerpt.input_from(plan), strict=True) == expected, body
    rego = load_rules([write("p.rego", f"package main\ndeny contains x if {{ {bodies[0]} }}")]).rego
    assert json.loads(rego.excerpt.input_from(plan)) == {
        "live": {"users": [{"email": p.email} for p in plan.live.users]}
    }
