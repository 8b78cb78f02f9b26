"""Reading the changes out of a refusal and making them, as a user would."""

import copy
import re
import tomllib

_VALUE = r'\[[^\]]*\]|"[^"]*"|true|\d+(?:\.\d+)?'


def remedies(refusal):
    """The words of each remedy that a refusal offers."""
    _, found, offers = str(refusal).partition("makes it fit: ")
    return offers.split("; or ") if found else []


def followed(document, remedy):
    """A copy of a machine file's contents, changed as the words say."""
    document = copy.deepcopy(document)
    for words in re.sub(r" \(.*?\)", "", remedy).split(", and then "):
        settings = re.findall(rf"([\w.]+) = ({_VALUE})(?: for N = ([\d, ]+))?", words)
        values = {key: tomllib.loads(f"v = {text}")["v"] for key, text, _ in settings}
        if place := re.match(r"before balancer (\d+), add", words):
            document["balancer"].insert(int(place[1]) - 1, values)
        elif gone := re.match(r"leave out crankshaft\.(\w+)", words):
            del document["crankshaft"][gone[1]]
        for key, _, numbers in settings if words.startswith("set ") else ():
            table, *number, name = key.split(".")
            for n in numbers.split(",") if numbers else number:
                document[table][int(n) - 1][name] = values[key]
            if not number:
                document.setdefault(table, {})[name] = values[key]
    return document
