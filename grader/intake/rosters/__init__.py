"""Reading a list of students, as offices really keep it, into a `Roster`."""
