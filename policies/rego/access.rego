package main

shared_mailboxes := {"admin", "info", "office", "sales", "support"}

# What the file says.
deny_shared_mailbox contains msg if {
	some person in input.desired.users
	person.status == "active"
	split(person.email, "@")[0] in shared_mailboxes
	msg := sprintf("%s is a shared mailbox. Give each person a user of their own.", [person.email])
}

# What apply would do.
violation_invited_admin contains {"msg": "Would be invited as an admin. Let them join first.", "subject": change.name} if {
	some change in input.resource_changes
	change.change.actions == ["create"]
	change.name in input.guards.new_admins
}

# What Zoho holds.
warn_open_invitation contains msg if {
	some person in input.live.users
	person.status == "invited"
	msg := sprintf("%s has not accepted the invitation.", [person.email])
}
