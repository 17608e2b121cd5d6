"""The command line's commands, each with the words that name it."""

from typer.main import get_command

from jobs.cli import app


def commands(group=None, words=()):
    for name, command in (group or get_command(app)).commands.items():
        yield from commands(command, (*words, name)) if hasattr(command, "commands") else [((*words, name), command)]
