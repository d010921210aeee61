"""What every room needs: files, parallel work, TOML, Russian wording, bundled resources."""
