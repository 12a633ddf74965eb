"""Read an agency's road network into a scenario's nodes and links.

Real files break their own specifications, and a silent misread is the worst outcome. So whatever
is assumed or dropped is noted, and what is ambiguous stops it, with the flag that settles it.
"""
