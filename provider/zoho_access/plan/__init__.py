"""Planning: a pure function of the desired state, the live state and a date."""
