"""Events that set the state."""

from random import Random

from mpmath import mp, mpf

from .case import Case, Constant, Event, between, size


def _reached(time: mpf, t: mpf) -> bool:
    return time <= t + mp.ldexp(abs(t), 32 - mp.prec)


def bouncing_ball(rng: Random) -> Case:
    share, floor = Constant(rng.choice(["1/2", "1", f"{between(rng, 0.3, 1.1)}"])), Constant(rng.choice(["0", "1/3"]))
    times = [mpf(1)]
    for k in range(1, 12):
        times.append(times[-1] + 2 * share**k)

    def after(count: int, t: mpf) -> list[mpf]:
        flight, speed = (t - times[count - 1], 10 * share**count) if count else (t + 1, 10)
        return [floor + speed * flight - 5 * flight**2, speed - 10 * flight]

    direction = rng.choice(["any", "down"])
    toml = f"""equations = {{ h = "v", v = -10 }}
        initial = {{ h = "5 + {floor}", v = 0 }}
        [[events]]
        name = "bounce"
        when = "h - {floor}"
        direction = "{direction}"
        set = {{ v = "-{share}*v" }}
    """
    event = Event("bounce", times, before=lambda t: after(sum(_reached(time, t) for time in times) - 1, t))
    marks = [1, f"1 - {size(rng, -60, -5)}", f"1 + {size(rng, -60, -5)}"]
    until = rng.choice([between(rng, 0.5, 1.8), f"1 + 2*{share}", f"1 + 2*{share} + 3*{share}^2/2"])
    return Case(
        {},
        {"h": 0, "v": 0},
        until,
        lambda t: after(sum(_reached(time, t) for time in times), t),
        events=[event],
        marks=marks,
        toml=toml,
    )


def doses(rng: Random) -> Case:
    period = Constant(rng.choice(["1", "0.1", "1/3", "pi/2"]))
    if rng.random() < 0.5:
        given, times = f'every = "{period}"', [k * period for k in range(1, 40)]
    else:
        texts = [f"{period}", f"{period} + {size(rng, -50, -2)}", f"3*{period}"]
        given, times = f"at = {texts[::-1]}", list(map(Constant, texts))

    def solution(t: mpf) -> list[mpf]:
        return [mp.exp(-t) + sum(2 * mp.exp(time - t) for time in times if _reached(time, t))]

    toml = f'equations.y = "-y"\ninitial.y = 1\n[[events]]\nname = "dose"\n{given}\nset.y = "y + 2"'
    until = rng.choice([f"{rng.randint(1, 6)}*{period}", between(rng, 0.5, 3.5)])
    event = Event("dose", times, before=lambda t: [solution(t)[0] - 2])
    marks = [period, f"3*{period} - {size(rng, -60, -5)}"]
    return Case({}, {"y": 1}, until, solution, events=[event], marks=marks, toml=toml)


def integrate_and_fire(rng: Random) -> Case:
    drive = Constant(f"1 + {size(rng, -12, 0)}")
    period = mp.log(drive / (drive - 1))

    def state(count: int, t: mpf) -> list[mpf]:
        return [-drive * mp.expm1(count * period - t), count]

    def count_at(t: mpf) -> int:
        return sum(_reached(k * period, t) for k in range(1, 9))

    toml = f"""equations = {{ v = "{drive} - v", n = 0 }}
        initial = {{ v = 0, n = 0 }}
        [[events]]
        when = "v - 1"
        set = {{ v = 0, n = "n + 1" }}
    """
    event = Event("v - 1", [k * period for k in range(1, 9)], before=lambda t: state(count_at(t) - 1, t))
    until = f"{between(rng, 0.5, 5)}*log({drive}/({drive} - 1))"
    return Case({}, {"v": 0, "n": 0}, until, lambda t: state(count_at(t), t), events=[event], toml=toml)
