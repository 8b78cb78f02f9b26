"""What each machine file in tests/released/results/ gives, in a JSON file of the same name.

    python tests/support/pinned.py

copies any new example there, and records the results of each file that has none. It never writes
over a file. Only the public interface is used.
"""

import json
import math
import shutil
import subprocess
import sys
import tomllib
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import cq_balance as cb
from support import EXAMPLES, ROOT
from support.built import exported
from support.scales import manifest_of

RESULTS = ROOT / "tests" / "released" / "results"
SEARCHED = {"two-stroke-seven"}
TOLERANCE = 1e-6
# `measured` is the weighing of a mesh, and `error` is what rounding has left.
UNPINNED = {"hashes", "seal", "version", "measured", "error"}
SIZES = ("amplitude", "peak", "mr", "mrz", "mass")  # of a vector, beside its `angle`
ANGLES = {"angle", "crank_angle", "crank_angles", "bank_angle", "fires_at"}
PLACES = {"z", "centre", "position", "reference_plane", "offset"}
LENGTHS = PLACES | {"radius", "crank_radius", "swing_radius"}
LOADS = ("force", "couple", "torque")


def machines():
    return sorted(RESULTS.glob("*.toml"))


def results(path):
    """What today's code makes of a file, by command."""
    if "run" in tomllib.loads(path.read_text(encoding="utf-8")):
        return {"inspect": cb.inspect(path).to_dict()}
    solution = cb.solve(cb.load(path))
    found = {"solve": solution.to_dict()}
    if path.stem in SEARCHED:
        command = [sys.executable, "-m", "cq_balance", "search", path, "--json"]
        found["search"] = json.loads(subprocess.check_output(command))
    try:
        found["build"] = manifest_of(exported(solution))
    except cb.BalanceError as refusal:
        public = next(kind for kind in type(refusal).__mro__ if kind.__name__ in cb.__all__)
        found["refusal"] = {"class": public.__name__, "text": str(refusal)}
    return found


def recorded(path):
    """A manifest repeats the solution, so the file has only those of its keys that differ."""
    record = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    if "build" in record:
        record["build"] = record["solve"] | record["build"]
    return record


def differences(was, now):
    """A line for each recorded value that is gone or has changed. Keys may have been added."""
    now = json.loads(json.dumps(now))
    lines = []
    for command, record in was.items():
        if command in now:
            lines += _differences(record, now[command], (command,), _Scales(record, command))
        else:
            lines.append(f"{command} is gone; there is {now.get('refusal', sorted(now))}")
    return lines


def _differences(was, now, path, scales):
    name = ".".join(map(str, path))
    if isinstance(was, dict) and isinstance(now, dict):
        for key, value in was.items():
            if key in now:
                yield from _differences(value, now[key], (*path, key), scales)
            else:
                yield f"{name}.{key} is gone"
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for n, pair in enumerate(zip(was, now, strict=True)):
            yield from _differences(*pair, (*path, n), scales)
    elif not _same(was, now, path, scales):
        yield f"{name} was {was!r}, and is {now!r}"


def _same(was, now, path, scales):
    if not (_is_number(was) and _is_number(now)):
        return type(was) is type(now) and was == now
    if _keys(path)[-1] not in ANGLES:
        return abs(now - was) <= TOLERANCE * scales.of(path)
    turn = math.radians(abs(math.remainder(now - was, 360)))
    for size in ((*path[:-1], key) for key in SIZES):
        if size in scales.numbers:  # the vector's tip may move as far sideways as lengthways
            return turn * abs(scales.numbers[size]) <= TOLERANCE * scales.of(size)
    return turn <= TOLERANCE


class _Scales:
    """What each number of a record is judged against: itself, or for one that may be the remainder
    of larger ones, the largest of its kind."""

    def __init__(self, record, command):
        self.numbers = dict(_numbers(record, (command,)))
        self.largest = defaultdict(float)
        for path, value in self.numbers.items():
            self.largest[_kind(path)] = max(self.largest[_kind(path)], abs(value))

    def of(self, path):
        kind, length = _kind(path), self.largest["length"]
        if kind in ("mr", "mrz"):
            mr = self.numbers.get((*path[:3], "required", "scale"), self.largest["mr"])
            floor = mr * (length if kind == "mrz" else 1)
        elif kind in ("couple", "torque"):
            floor = self.largest[kind] or self.largest["force"] * length / 1000
        elif kind == "force" or _keys(path)[-1] in PLACES:
            floor = self.largest[kind]
        else:
            floor = 1e-3 * (self.largest[kind] or 1)
        return max(abs(self.numbers[path]), floor)


def _kind(path):
    keys = _keys(path)
    if keys[-1] in LENGTHS:
        return "length"
    if keys[-1] in ("mr", "mrz", "angle"):
        return keys[-1]
    return next((key for key in keys if key in LOADS), keys)


def _keys(path):
    """A path without its places in lists and its orders."""
    return tuple(key for key in path if not str(key)[0].isdecimal())


def _is_number(value):
    return type(value) in (int, float)


def _numbers(value, path):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, (*path, key))
    elif _is_number(value):
        yield path, value


def _pinned(value):
    if isinstance(value, dict):
        return {key: _pinned(item) for key, item in value.items() if key not in UNPINNED}
    if isinstance(value, list | tuple):
        return list(map(_pinned, value))
    return float(f"{value:.9g}") if isinstance(value, float) else value


def _text(found):
    """JSON with a line for each key of each command's record."""
    found = _pinned(found)
    if "build" in found:
        solved = found["solve"].items()
        found["build"] = dict(item for item in found["build"].items() if item not in solved)
    compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    blocks = (
        f'"{command}":{{\n' + ",\n".join(f'"{k}":{compact(v)}' for k, v in record.items()) + "\n}"
        for command, record in found.items()
    )
    return "{" + ",\n".join(blocks) + "}\n"


def record_what_is_missing():
    for example in (*EXAMPLES.glob("*.toml"), *EXAMPLES.glob("*.dxf")):
        if not (RESULTS / example.name).exists():
            shutil.copyfile(example, RESULTS / example.name)
    for path in machines():
        if not (target := path.with_suffix(".json")).exists():
            target.write_text(_text(results(path)), encoding="utf-8")
            print("recorded", target.name)


if __name__ == "__main__":
    record_what_is_missing()
