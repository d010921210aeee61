"""One function for each user action. The commands and the web pages both call these.

The whole job is `generate("pipeline", "roster.xlsx", "out")` to issue an assignment, and then
`grade("out", ["returned.zip"])` to mark what came back. `keys` has a runnable example.
"""
