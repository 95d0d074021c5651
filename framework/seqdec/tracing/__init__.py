"""Shows one frame's search, which a plugin records through the hook `trace_search`.

`model.py` has the record, and `layout.py` places its paths. It is shown by `table.py` in a terminal, by
`picture.py` as a figure, and by `page.py` as a web page. `api.py` has what users call.
"""
