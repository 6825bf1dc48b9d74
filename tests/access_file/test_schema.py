import json

import pytest
import yaml
from jsonschema import Draft7Validator

from zoho_access.access_file.schema import access_file_schema
from zoho_access.model.errors import InputError

ADA = "users: [ada@example.com]\n"
GOOD = [
    "users: {a@example.com: , b@example.com: {last_name: No, id: 365, until: null, fields: {zip: 01234, fax: }}}",
    "users: [{email: a@example.com, profile: P, elevated: {profile: A, until: 2027-01-01}, meta: {a: [b]}}]",
    ADA + "version: 1\norg: {datacenter: eu, id: '1'}\nunmanaged: deactivate\nadmin_profiles: Ops",
    ADA + "defaults: {status: inactive}\ntemplates: {t: {reports_to: null}}\nguards: {max_removal_percent: 2.5}",
    ADA + "waivers: [{rule: mine, subject: '*', reason: r, until: 2027-01-01}]",
    ADA + "policies: {max-admins: {value: 1, severity: low}, allowed-domains: a.example, active-manager: false}",
    ADA + "policies: {role-profiles: {R: [P]}, forbidden-pairs: [{role: R, profile: P}]}",
    ADA + "roles: {A: , B: {reports_to: A}}\nprofiles: {P: {Api_Access: true, permissions: {Export_*: false}}}",
    ADA + "groups: {G: [a@example.com], H: {roles: R}}\nterritories: {T: {users: []}}",
]
BAD = [
    "users: {nobody: {}}",
    "users: [{role: R}]",
    "users: {a@example.com: {rol: R}}",
    "users: {a@example.com: {role: null}}",
    "users: {a@example.com: {status: gone}}",
    "users: {a@example.com: {id: abc}}",
    "users: {a@example.com: {until: soon}}",
    "users: {a@example.com: {fields: {status: active}}}",
    "users: {a@example.com: {profile: P, elevated: {profile: A}}}",
    ADA + "version: 2",
    ADA + "host: example.com",
    ADA + "waivers: [{rule: r, subject: s, until: 2027-01-01}]",
    ADA + "guards: {min_admins: -1}",
    ADA + "policies: {max-admins: many}",
    ADA + "policies: {role-profiles: }",
    ADA + "policies: {max-admins: {value: 1, severity: grave}}",
    ADA + "profiles: {P: {clone: Standard}}",
    ADA + "groups: {G: a@example.com}",
    ADA + "territories: {T: {roles: [R]}}",
]


def as_an_editor_reads(text):
    return json.loads(json.dumps(yaml.safe_load(text), default=str))


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(json.dumps(access_file_schema()))
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


@pytest.mark.parametrize("text", GOOD)
def test_both_take_a_good_file(validator, read, text):
    assert read(text).users
    validator.validate(as_an_editor_reads(text))


@pytest.mark.parametrize("text", BAD)
def test_both_refuse_a_bad_file(validator, read, text):
    assert not validator.is_valid(as_an_editor_reads(text))
    with pytest.raises(InputError):
        read(text)
