"""check_igrf.py PROGRAM FILE.shc: ulpine's field beside ppigrf's, at seeded points and dates.

Run it in a Python that has ppigrf, such as conda-forge's. With --print it gives the rows that test_igrf.py records.
"""

import argparse
import json
import math
import random
import subprocess
import sys
from datetime import datetime

import ppigrf

# ppigrf's own error grows as 1/sin(colatitude), so no point is within a degree of a pole.
TOLERANCE = 1e-13


def ours(program, path, year, place):
    """A particle at rest stays there, so these variables grow by the field, in nT."""
    keys = {
        "particle.species": "proton",
        "particle.velocity": "[0, 0, 0]",
        "particle.position": str(place),
        "field.type": "igrf",
        "field.file": path,
        "field.date": year,
        "field.B0": "1 nT",
        "field.length": "1 km",
    }
    for axis in "xyz":
        keys |= {f"equations.b{axis}": f"B{axis}", f"initial.b{axis}": "0"}
    options = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    done = subprocess.run([program, "run", *options, "--until", "1", "--json"], check=True, capture_output=True)
    state = json.loads(done.stdout)["state"]
    return [float(state[f"b{axis}"]) for axis in "xyz"]


def theirs(path, moment, place):
    x, y, z = place
    theta, phi = math.atan2(math.hypot(x, y), z), math.atan2(y, x)
    parts = ppigrf.igrf_gc(math.hypot(x, y, z), math.degrees(theta), math.degrees(phi), moment, coeff_fn=path)
    up, south, east = (part.item() for part in parts)
    outward = up * math.sin(theta) + south * math.cos(theta)
    return [
        outward * math.cos(phi) - east * math.sin(phi),
        outward * math.sin(phi) + east * math.cos(phi),
        up * math.cos(theta) - south * math.sin(theta),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("file")
    parser.add_argument("--points", type=int, default=200)
    parser.add_argument("--print", action="store_true")
    arguments = parser.parse_args()
    years = [epoch.year for epoch in ppigrf.ppigrf.read_shc(arguments.file)[0].index]
    seeded, worst = random.Random(1), 0.0
    for _ in range(arguments.points):
        # ppigrf interpolates in days, so a date is given as a share of the way between two epochs.
        index, eighths = seeded.randrange(len(years) - 1), seeded.randrange(9)
        first, last = years[index : index + 2]
        moment = datetime(first, 1, 1) + (datetime(last, 1, 1) - datetime(first, 1, 1)) * eighths / 8
        year = first + (last - first) * eighths / 8
        radius, theta, phi = (
            6350 * 8 ** (seeded.random() ** 3),
            math.radians(seeded.uniform(1, 179)),
            seeded.uniform(0, 7),
        )
        direction = (math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi), math.cos(theta))
        place = [round(radius * part) for part in direction]
        expected = theirs(arguments.file, moment, place)
        found = ours(arguments.program, arguments.file, year, place)
        worst = max(worst, math.dist(found, expected) / math.hypot(*expected))
        if arguments.print:
            print(f"    ({year}, {place}, {expected}),")
    print(f"{arguments.points} points: the largest difference is {worst:.1e} of the field")
    sys.exit(0 if worst < TOLERANCE else 1)


if __name__ == "__main__":
    main()
