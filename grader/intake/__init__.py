"""Reading what people send: a roster, a filled form, or a folder or zip of such files.

This room reports what a file holds and never judges an answer, so "unreadable" stays apart from
"wrong". The main entries are `rosters.reading.read_roster`, `forms.reading.read_form` and
`files.collect.collect`.
"""
