"""The HTTP API and the map page. docs/api.md and docs/web.md are the manuals."""
