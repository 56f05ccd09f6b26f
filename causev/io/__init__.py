"""Reading the files that people have, and writing ours safely.

A file goes through four stages, which `reading` drives:

bytes
    `sources` finds the files in folders and archives, and `decoding` unpacks and decodes them.
cells
    `lines` splits a station's file quickly. Any other text or workbook goes through `rows`,
    `header` and `body`; typed files go through `frames`, `r_data` and `netcdf`.
layout
    A module of `layouts` says which cells are whose values. For an unknown file, `roles` does.
table
    `table` reads `numbers`, `dates` and `times` out of cells, and `joining` puts the stations'
    `records` side by side.
"""
