package main

test_a_shared_mailbox_is_denied_while_it_is_active if {
	users := [
		{"email": "ada@example.com", "status": "active"},
		{"email": "info@example.com", "status": "active"},
		{"email": "sales@example.com", "status": "inactive"},
	]
	count(deny_shared_mailbox) == 1 with input as {"desired": {"users": users}}
}

test_only_the_invitation_of_an_admin_is_a_violation if {
	plan := {
		"guards": {"new_admins": ["ada@example.com", "bo@example.com"]},
		"resource_changes": [
			{"name": "ada@example.com", "change": {"actions": ["update"]}},
			{"name": "bo@example.com", "change": {"actions": ["create"]}},
			{"name": "cy@example.com", "change": {"actions": ["create"]}},
		],
	}
	found := violation_invited_admin with input as plan
	{each.subject | some each in found} == {"bo@example.com"}
}

test_an_open_invitation_is_a_warning if {
	users := [{"email": "ada@example.com", "status": "active"}, {"email": "bo@example.com", "status": "invited"}]
	count(warn_open_invitation) == 1 with input as {"live": {"users": users}}
}
