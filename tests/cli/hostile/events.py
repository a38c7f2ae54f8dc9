"""Events: their count, order and times."""

from random import Random

from mpmath import mp, mpf

from .case import Case, Constant, Event, between, periodic, signed, size


def _sine(until: object, *events: Event) -> Case:
    return Case({"x": "v", "v": "-x"}, {"x": 0, "v": 1}, until, lambda t: [mp.sin(t), mp.cos(t)], events=events)


def _growth(until: object, *events: Event) -> Case:
    return Case({"y": "y"}, {"y": 1}, until, lambda t: [mp.exp(t)], events=events)


def graze_or_miss(rng: Random) -> Case:
    level = Constant(f"1 + {signed(rng, -45, -2)}")
    times = periodic(mp.asin(level), mp.pi - mp.asin(level)) if level < 1 else []
    return _sine(between(rng, -9, 9), Event(f"x - {level}", times, stop=rng.random() < 0.3))


def cluster_of_zeros(rng: Random) -> Case:
    c, gap, count = between(rng, 1.5, 6), size(rng, -20, -2), rng.randint(2, 4)
    when = "*".join(f"(y - {c} - {k}*{gap})" for k in range(count))
    return _growth(2, Event(when, [mp.log(c + k * gap) for k in range(count)]))


def order_of_two_events(rng: Random) -> Case:
    c, gap = between(rng, 0.2, 1.8), signed(rng, -50, -3)
    first, second = (rng.random() < 0.3 for _ in range(2))
    return _growth(2, Event(f"t - {c}", [c], stop=first), Event(f"y - exp({c} + {gap})", [c + gap], stop=second))


def one_direction(rng: Random) -> Case:
    level = Constant(rng.choice([f"{between(rng, -0.9, 0.9)}", f"1 - {size(rng, -25, -2)}"]))
    direction = rng.choice(["up", "down"])
    times = periodic(mp.asin(level) if direction == "up" else mp.pi - mp.asin(level))
    return _sine(between(rng, 5, 14), Event(f"x - {level}", times, direction, rng.random() < 0.4))


def event_at_the_start(rng: Random) -> Case:
    level = rng.choice([0, signed(rng, -60, -5), signed(rng, -60, -5)])
    times = periodic(mp.asin(level), mp.pi - mp.asin(level))
    return _sine(between(rng, -7, 7), Event(f"x - {level}", times, stop=rng.random() < 0.4))


def inexact_zero_at_the_start(rng: Random) -> Case:
    a = Constant(rng.choice(["0.1", "1/3", "pi", "0.7"]))
    event = Event(f"x - {a}", [2], stop=rng.random() < 0.5)
    return Case({"x": "v", "v": -1}, {"x": a, "v": 1}, 3, lambda t: [a + t - t * t / 2, 1 - t], events=[event])


def event_beside_the_end(rng: Random) -> Case:
    level = between(rng, 1.5, 9)
    return _growth(f"log({level}) + {signed(rng, -50, -3)}", Event(f"y - {level}", [mp.log(level)]))


def events_at_whole_times(rng: Random) -> Case:
    """The zeros are exact in binary, so they can fall on the ends of steps and on `until`."""
    roots = rng.sample([0.25, 0.5, 1, 2, 3, 4], 3)
    event = Event("*".join(f"(y - {root})" for root in roots), [mpf(root) for root in roots])
    return Case({"y": 1}, {"y": 0}, rng.choice([4, 8]), lambda t: [t], events=[event])


def event_in_a_pulse(rng: Random) -> Case:
    c, w, n = between(rng, 1, 9), size(rng, -6, -2), rng.choice([1, 10, 400])
    u = f"((y - {c})/{w})"
    shape, half = rng.choice(
        [
            (f"(1 + {u}^2)^-{n}", mp.sqrt(mp.root(2, n) - 1)),
            (f"exp(-{u}^2)", mp.sqrt(mp.log(2))),
            (f"max(0, 1 - abs({u}))", 0.5),
        ]
    )
    event = Event(f"{shape} - 1/2", [c - w * half, c + w * half])
    return Case({"y": 1}, {"y": 0}, 10, lambda t: [t], events=[event])


def event_on_a_kink(rng: Random) -> Case:
    when = rng.choice(["abs(v)*v", "v + abs(v)/2", "max(v, 2*v)", "min(v, 1/2)", "atan2(v, 1)"])
    return _sine(between(rng, 2, 9), Event(when, periodic(mp.pi / 2, -mp.pi / 2)))


def fast_event_on_a_slow_solution(rng: Random) -> Case:
    k = rng.randint(5, 40)
    event = Event(f"sin({k}*y)", [n * mp.pi / k for n in range(1, k)])
    return Case({"y": 1}, {"y": 0}, between(rng, 0.5, 1.5), lambda t: [t], events=[event])


def event_of_extreme_size(rng: Random) -> Case:
    level, big = between(rng, 1.5, 7), size(rng, 10, 60)
    when = rng.choice([f"{signed(rng, -900, 900)}*(y - {level})", f"(y + {big}) - ({level} + {big})"])
    return _growth(2, Event(when, [mp.log(level)], stop=rng.random() < 0.5))


def stop_before_a_pole(rng: Random) -> Case:
    level = size(rng, 1, 10)
    event = Event(f"y - {level}", [1 - 1 / level], stop=True)
    return Case({"y": "y^2"}, {"y": 1}, between(rng, 1.1, 3), lambda t: [1 / (1 - t)], events=[event])
