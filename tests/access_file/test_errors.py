import pytest

ADA = "users: [ada@example.com]\n"


def test_all_errors_come_at_once_with_their_places(errors):
    assert errors("""
        users:
          a@example.com: {profil: Standard, status: actve}
          b@example.com:
            role:
            until: 01/02/2027
          nobody: {}
          A@example.com: {template: salse}
          c@example.com: {template: salse}
        templates: {sales: {}}
    """) == [
        "a.yaml:2:19: Unknown key 'profil'. Did you mean 'profile'?",
        "a.yaml:2:45: status: Expected active or inactive, not 'actve'. Did you mean 'active'?",
        "a.yaml:4:5: role: Expected a name, but found nothing.",
        "a.yaml:5:12: until: '01/02/2027' could be 2027-01-02 or 2027-02-01. Write it as YYYY-MM-DD.",
        "a.yaml:6:3: Expected an email address, not 'nobody'.",
        "a.yaml:7:3: The user 'a@example.com' is declared twice: here and at a.yaml:2. Keep one.",
        "a.yaml:8:3: There is no template 'salse'. Did you mean 'sales'?",
    ]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("{role: A, role: B}", "'role' is declared twice"),
        ("{role: A, Role: B}", "'role' is declared twice"),
        ("{Role: A, role: B}", "'role' is declared twice"),
        ("{fields: {Tier: A, tier: B}}", "declared twice"),
        ("{profile: null}", "Expected a name"),
        ("{status: ~}", "Expected active or inactive"),
        ("{role: [A]}", "found a list"),
        ("Standard", "Expected a map"),
        ("{role:Sales}", "ordinary space"),
        ("{id: 3.65E+18}", "in digits"),
        ("{email: b@example.com}", "but its 'email' is b@example.com"),
        ("{from: 2027-02-01, until: 2027-01-01}", "after their last day"),
        ("{reports_to: A@example.com}", "reports to themself"),
        ("{elevated: {profile: A, until: 2027-01-01}}", "no profile to return to"),
        ("{profile: P, elevated: {profile: A}}", "Lacks 'until'"),
        ("{profile: P, elevated: {profile: A, from: 2027-02-01, until: 2027-01-01}}", "after its last day"),
        ("{role: !!python/object/apply:os.getcwd []}", "is not allowed"),
        ("{[a]: b}", "must be plain text"),
        ("{<<: text}", "takes a map"),
        ("*gone", "No anchor 'gone'"),
        ("&self {meta: *self}", "inside its own anchor"),
        ("{role: 'Sales}", "Close the quote"),
    ],
)
def test_a_bad_user(errors, entry, cause):
    (message,) = errors(f"users:\n  a@example.com: {entry}\n")
    assert message.startswith("a.yaml:2:")
    assert cause in message


@pytest.mark.parametrize(
    "name",
    ["id", "EMAIL", "Status", "role", "Profile", "Reporting_To", "reports_to", "First_Name", "last_name", "confirm",
     "type__s", "zuid", "_delete", "reinvite", "territories", "modified_time"],
)  # fmt: skip
def test_fields_cannot_bypass_the_guards(errors, name):
    (message,) = errors(f"{ADA}defaults: {{fields: {{{name}: x}}}}")
    assert f"'{name}' cannot be set under fields" in message


@pytest.mark.parametrize(
    "text",
    [
        "users: {a@example.com: {fields: {NAME: x}}}",
        "users: [{email: a@example.com, Fields: {NAME: x}}]",
        "users: {a@example.com: {meta: &m {NAME: x}, fields: {<<: *m}}}",
        "users: {a@example.com: {meta: {k: &k NAME}, fields: {*k : x}}}",
        ADA + "templates: {unused: {fields: {NAME: null}}}",
    ],
)
@pytest.mark.parametrize(
    "name",
    ["Role", '" profile "', '"\\x73tatus"', "e-mail", "I_D", "reportingTo", "profile.id", "role[id]", '"role\\0"',
     "\uff52ole", "\u017ftatus", "pro\u200bfile"],
)  # fmt: skip
def test_no_spelling_or_route_gets_a_guarded_key_into_fields(errors, text, name):
    (message,) = errors(text.replace("NAME", f'"{name}"' if "[" in name else name))
    assert "cannot be set under fields" in message or "Expected a field's API name" in message


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("version: 2", "reads version 1"),
        ("org: {datacenter: mars}", "Expected us, eu"),
        ("org: {api_url: x}", "Unknown key"),
        ("defaults: {id: 1}", "Unknown key"),
        ("waivers: [{rule: r, subject: s}]", "Lacks 'reason' and 'until'"),
        ("waivers: [{rule: r, subject: s, reason: ' ', until: 2027-01-01}]", "reason: Expected text"),
        ("guards: {max_removals: -1}", "a whole number"),
        ("guards: {max_removal_percent: 101}", "from 0 to 100"),
        ("policies: {max-admin: 1}", "Did you mean 'max-admins'?"),
        ("policies: {max-admins: false}", "a whole number"),
        ("policies: {allowed-domains: }", "Has no value"),
        ("policies: {allowed-domains: ['*.example.com']}", "a whole domain"),
        ("roles: {A: {reports_to: B}, B: {reports_to: a}, C: {reports_to: A}}", "circle: A > B > A"),
        ("profiles: {P: {permisions: {A: true}}}", "Did you mean 'permissions'?"),
        ("profiles: {P: {Export Leads: true, permissions: {export_leads: false}}}", "declared twice"),
        ("groups: {G: [Sales]}", "an email address"),
        ("---\nusers: [b@example.com]", "second YAML document"),
        ("<<<<<<< HEAD\nunmanaged: report\n=======", "merge conflict"),
        ("```", "code fence"),
        ("# note\u2028unmanaged: deactivate", "U+2028"),
        ("# note\runmanaged: deactivate", "lone carriage return"),
    ],
)
def test_a_bad_section(errors, line, cause):
    (message,) = errors(f"{ADA}{line}\n")
    assert message.startswith("a.yaml:2:")
    assert cause in message


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("users: [a@example.com]", "users: {A@example.com: }"),
        ("users: {a@example.com: {id: 1}}", "users: {b@example.com: {id: '1'}}"),
        ("templates: {t: {}}", "templates: {T: {}}"),
        ("roles: {Sales: {}}", "roles: {sales: {}}"),
        ("policies: {active-manager: true}", "policies: {active-manager: false}"),
        ("unmanaged: report", "unmanaged: deactivate"),
        ("guards: {min_admins: 1}", "guards: {min_admins: 2}"),
        ("org: {id: 1}", "org: {id: 2}"),
        ("defaults: {fields: {city: A}}", "defaults: {fields: {city: B}}"),
        ("defaults: {fields: {Tier: A}}", "defaults: {fields: {tier: B}}"),
        ("defaults: {meta: {a: b}}", "defaults: {meta: null}"),
    ],
)
def test_a_clash_between_files_names_both(errors, first, second):
    (message,) = errors(first, second, ADA)
    assert message.startswith("b.yaml:1:")
    assert "a.yaml:1" in message


@pytest.mark.parametrize("text", ["", "# empty", "users:", "users: []", "version: 1"])
def test_no_users(errors, text):
    assert "Declares no users" in errors(text)[0]


def test_one_unreadable_file_hides_no_fault_of_another(errors):
    assert [message[:6] for message in errors("users: {", "user: {}")] == ["a.yaml", "b.yaml"]


def test_foreign_text_in_a_message_is_inert(errors):
    (message,) = errors(ADA + '"\\e[2J\\n::error::x": 1')
    assert message.isprintable()
    assert "::" not in message
