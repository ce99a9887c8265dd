"""The parser of cs320-stack."""

import re
from typing import NamedTuple

TOKEN = re.compile(r"[ \t\n\r\f]*(drop|swap|dup|def|\|>|[-.+*/<=#?;]|[A-Z]+|[0-9]+|\Z)")


class ParseError(Exception):
    """The text is not a program."""


class Command(NamedTuple):
    word: str
    name: str = ""
    body: tuple["Command", ...] = ()


class Parser:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def token(self) -> str:
        found = TOKEN.match(self.text, self.at)
        if not found or (found[1].isdigit() and int(found[1]) >= 2**62):
            raise ParseError
        self.at = found.end()
        return found[1]

    def name(self) -> str:
        name = self.token()
        if not name.isupper():
            raise ParseError
        return name

    def block(self, end: str) -> tuple[Command, ...]:
        commands = []
        while (word := self.token()) not in ("", ";"):
            name = self.name() if word in ("|>", "#", "def") else ""
            commands.append(Command(word, name, self.block(";") if word in ("?", "def") else ()))
        if word != end:
            raise ParseError
        return tuple(commands)
