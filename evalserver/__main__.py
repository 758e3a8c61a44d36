from evalserver.cli import run

run()
