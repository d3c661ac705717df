"""Self-contained HTML pages. Charts are inline SVG, so a page needs no script and no network."""
