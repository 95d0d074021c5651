"""Everything that keeps plugins working which were written for an older release. A new one needs none of it.

`names.py` is for names that a contract gained later, and that an older plugin may use for something else.
`shortcuts.py` is for the optional search methods, some of which are superseded. Nothing here imports a
contract, so every contract can use it.
"""
