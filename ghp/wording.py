"""Small pieces of the text that users read."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
