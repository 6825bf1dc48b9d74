description: Holds Roster and User resources to the access rules
runtime: python
