"""Reading the files that people have, and writing ours safely.

`reading` takes a file through these stages:

`sources`
    Paths, folders and archives become bytes.
`formats`
    Bytes become a sheet of cells, with the text that stands above it.
`cells`
    Says what cells and columns hold: numbers, times, stations, quantities.
`layouts`
    A sheet becomes dated records, by one general rule and a few facts about agencies.
`joining`
    Records become one `table`.
"""
