"""A list of students, as offices really keep it → a `Roster`."""
