"""The bundled cities, one TOML file each."""
