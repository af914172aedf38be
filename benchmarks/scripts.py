"""Write the scripts of some papers, by default the bundled ones, run each, and compare with Ogive.

    python benchmarks/scripts.py [PAPER...]

A script agrees if it gives both sides of a counterexample to 8 digits (or to all that Ogive
shows), if it finds no limit or no value where Ogive finds none, and for a claim that holds, if its
sides agree to 8 digits or stand in the order claimed.
"""

import re
import resource
import subprocess
import sys
import tempfile
from collections import Counter

import mpmath

import ogive

DIGITS = 8
PATIENCE = 600
NO_VALUE = {
    "diverges": ["no limit found"],
    "does not exist": ["no limit found"],
    "undefined": ["undefined", "-inf", "+inf"],
}


def run(path):
    """What the script prints of each side, and the processor time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    try:
        done = subprocess.run([sys.executable, path], capture_output=True, timeout=PATIENCE)
        printed = done.stdout.decode()
    except subprocess.TimeoutExpired:
        printed = ""
    sides = dict(re.findall(r"^(left|right) = (.*)$", printed, re.MULTILINE))
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    return sides.get("left", "nothing"), sides.get("right", "nothing"), seconds


def number(text):
    try:
        return mpmath.mpmathify(re.sub("i$", "j", text))
    except (AttributeError, TypeError, ValueError):
        return mpmath.nan


def same(found, expected, digits=DIGITS):
    a, b = number(found), number(expected)
    return a == b or abs(a - b) <= 10**-digits * abs(b)


def reproduces(found, expected):
    if expected in NO_VALUE:
        return found in NO_VALUE[expected]
    shown = len(re.sub(r"e.*|\D", "", expected).lstrip("0"))
    digits = min(shown - 1, DIGITS) if "." in expected else DIGITS
    return expected == "not computed" or same(found, expected, digits)


def agrees(claim, left, right):
    if example := claim.counterexample:
        return reproduces(left, example.left) and reproduces(right, example.right)
    if "printed precision" in claim.reason:
        places = len(right.partition(".")[2])
        return abs(number(left) - number(right)) <= 10**-places / 2
    signs = set(re.findall("[<>]", re.sub(r"if\([^,]*,", "", claim.as_read)))
    if signs and claim.digits is None and not same(left, right):
        return ("<" if number(left) < number(right) else ">") in signs
    return same(left, right)


def tally(claims):
    counts, times = Counter(), []
    for paper, claim in claims:
        left, right, seconds = run(claim.script) if claim.script else ("no script", "", 0)
        kind = "counterexamples" if claim.counterexample else "claims that hold"
        counts[kind, agrees(claim, left, right)] += 1
        times.append((seconds, f"{paper} ({claim.id})"))
        if not agrees(claim, left, right):
            expected = claim.counterexample
            ogives = f"; Ogive has {expected.left} and {expected.right}" if expected else ""
            print(f"{paper} ({claim.id}) {claim.verdict}: {left} and {right}{ogives}", flush=True)
    for kind in ("counterexamples", "claims that hold"):
        print(f"{kind}: {counts[kind, True]} of {counts[kind, True] + counts[kind, False]} agree")
    times.sort()
    slowest = ", ".join(f"{name} {seconds:.0f} s" for seconds, name in times[:-6:-1])
    print(f"processor time: median {times[len(times) // 2][0]:.1f} s; slowest {slowest}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        papers = ogive.verify(*sys.argv[1:], repairs=False, scripts=folder).papers
        tally([(p.name, c) for p in papers for c in p.claims if c.verdict != "undecided"])
