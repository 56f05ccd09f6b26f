"""From bytes to cells, one module a format. Text and workbooks share `outline` and `text`."""
