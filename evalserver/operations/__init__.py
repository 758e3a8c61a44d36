"""Running a site for years: health, metrics, upgrades and backups."""
