"""The headers and status words that need no mapping. To support another export, add its words here."""

from typing import Literal

from zoho_access.model.people import PeopleSettings, status_key, word_key

# "resigned" has left, unless the row gives a last day that is to come.
Meaning = Literal["here", "left", "resigned"]

_TABLE = {
    # Headers. Case, spaces, punctuation and a suffix in square brackets do not count.
    "email": """Email, Mail, Email Address, Mail Address, Email ID, Mail ID, Work Email, Work Email Address, Email Work,
        Business Email, Company Email, Corporate Email, Office Email, Official Email, Primary Email, profile.email,
        Primary Work Email, Email Primary Work, Employee Email, Staff Email, User Email, E-Mail-Adresse, Mailadresse,
        Emails, Adresse e-mail, Courriel, Correo electrónico, E-mailadres""",
    "sign-in name": "userPrincipalName, UPN, Login, profile.login, userName",  # used where the email is empty
    "status": """Status, Employee Status, Worker Status, Staff Status, User Status, Account Status, Active Status,
        Active, Is Active, Currently Active, Employed, Enabled, accountEnabled, Aktiv, Mitarbeiterstatus, Statut,
        HR Status, Current Status, Work Status, Account State, Employment State""",
    "inverted status": """Block credential, Blocked, Sign-in blocked, Disabled, Account disabled, Suspended, Inactive,
        Is Inactive, Terminated, Is Terminated, Has left""",  # "true" has left
    "contract status": "Employment Status, employmentHistoryStatus, Beschäftigungsstatus",  # where there is no other
    "leaving date": """Termination Date, Date of Termination, Term Date, Date Terminated, Terminated On, Date of Exit,
        Exit Date, Leaving Date, Date of Leaving, Date Left, Left On, Separation Date, Departure Date, End Date,
        Employment End Date, Employment End, End of Employment, employeeLeaveDateTime, Until, Date de sortie,
        Leave Date, Leaver Date, Left, Finish Date, Offboarding Date, Employment Termination Date""",
    "contract end": "Contract Ends, Contract End, Contract End Date, End of Contract",
    "last working day": """Last Day, Last Day of Work, Last Working Day, Last Working Date, Last Day Worked,
        Last Work Day, Last Day of Employment""",
    "German leaving date": "Austrittsdatum, Austritt, Enddatum, Beendigungsdatum",  # 04.03.2026 is in March
    "German contract end": "Vertragsende",
    "German last working day": "Letzter Arbeitstag",
    "first day": """Hire Date, Date of Hire, Rehire Date, Most Recent Hire Date, Date of Joining, Joining Date,
        Start Date, employeeHireDate, Eintrittsdatum, Anstelldatum""",
    # Failing those, any other header with "email" in it will do, unless it has one of these too.
    "another's email": """manager, supervisor, report, boss, lead, approver, mentor, buddy, assistant, contact, home,
        personal, privat, other, secondary, alternat, recovery, emergency, spouse, partner, kin, new, old, previous,
        usage, verified, status, type, vorgesetzt, added, created, modified, mgr, head, director, sponsor, owner,
        recruiter, coach, hr, superior, parent, forward, alias""",
    # Status words. Being on leave, not having started and being locked out are not having left.
    "here": """Active, Enabled, Employed, Current, Current Employee, Here, Leave, On Leave, Leave of Absence, LOA,
        Paid Leave, Unpaid Leave, Parental Leave, Maternity Leave, Paternity Leave, Sick Leave, Medical Leave,
        Sabbatical, Onboarding, Probation, On Probation, Notice Period, On Notice, Staged, Provisioned,
        Pending user action, Recovery, Password reset, Password expired, Locked out, Locked, Full-Time, Part-Time,
        Contractor, Intern, Aktiv, Abwesend, Auszeit, Beurlaubt, Elternzeit, Actif""",
    "left": """Inactive, Not Active, Terminated, Left, Leaver, Former, Former Employee, Exited, Separated, Dismissed,
        Retired, Deceased, Offboarded, Disabled, Deactivated, Deprovisioned, Suspended, Archived, Deleted, Inaktiv,
        Ausgeschieden, Ausgetreten, Inactif""",
    "resigned": "Resigned, Gekündigt",
    "true": "True, Yes, Y, 1, Wahr, Ja, Vrai, Oui",
    "false": "False, No, N, 0, Falsch, Nein, Faux, Non",
    "no date": "-, --, \u2013, \u2014, 0, N/A, None, Null, NaN, NaT, Never, Never logged in, (empty)",
}
WORDS = {name: frozenset(map(word_key, words.split(","))) for name, words in _TABLE.items()}


def meaning(word: str, header_key: str, settings: PeopleSettings) -> Meaning | None:
    """What a status word says under this header. The access file's words win, and None is unknown."""
    key = status_key(word)
    if key in map(status_key, settings.left):
        return "left"
    if key in map(status_key, settings.here):
        return "here"
    if key in WORDS["true"] or key in WORDS["false"]:
        # Only the header tells whether "true" is here or gone.
        is_inverted = header_key in WORDS["inverted status"]
        if not (is_inverted or header_key in WORDS["status"]):
            return None
        return "here" if (key in WORDS["true"]) != is_inverted else "left"
    meanings: tuple[Meaning, ...] = ("here", "left", "resigned")
    return next((each for each in meanings if key in WORDS[each]), None)
