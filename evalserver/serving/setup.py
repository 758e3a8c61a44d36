"""Makes the data folder ready for a command, whether or not the site is running."""

import os

from evalserver import environment

DEFAULT_ADDRESS = "http://127.0.0.1:8000"


def set_up_django(*, migrate: bool = True) -> None:
    import django
    from django.core.management import call_command
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor
    from filelock import FileLock

    os.environ["DJANGO_SETTINGS_MODULE"] = "evalserver.settings"
    django.setup()
    if not migrate:
        return
    # `import` may well be typed while a first `serve` is still migrating.
    with FileLock(environment.data_folder() / "migrate.lock"):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0)


def remember_address(address: str) -> None:
    (environment.data_folder() / "address").write_text(address)


def site_address() -> str:
    """For printed links: the public address, or else where the site last listened."""
    remembered = environment.data_folder() / "address"
    local = remembered.read_text() if remembered.exists() else DEFAULT_ADDRESS
    return os.environ.get("EVALSERVER_URL", "").rstrip("/") or local
