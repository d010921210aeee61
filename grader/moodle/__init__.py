"""The files that go to Moodle: the filled worksheet and the zips. No server is ever contacted.

`worksheet` reads and fills the CSV, and has an example. `tying` finds each row's student,
`participants` explains the ties to the instructor, and `sending` decides what each one gets.
"""
