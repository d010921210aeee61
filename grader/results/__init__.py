"""Handed-in files turned into results: whose each is, which attempt counts, what looks copied.

`placing.Placer` decides each file's owner once, when it arrives. All else is worked out anew from
the record, as in `gather(Marker(opened), opened.folder.record.ledger())`, which gives the `Report`.
`identity` has a runnable example.
"""
