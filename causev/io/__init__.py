"""Reading the files that people have, and writing ours safely.

`reading` takes a file through these stages, with the user's `options`:

1. `sources`: paths, folders and archives become bytes.
2. `formats`: bytes become a sheet of cells, with the text that stands above it.
3. `cells`: says what cells and columns hold: numbers, times, stations, quantities.
4. `layouts`: a sheet becomes dated records, by one general rule and a few facts about agencies.
5. `joining`: records become one `table`.
"""
