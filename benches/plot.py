"""Draws the number of problems solved against the time for each, as SVG."""

import math
from xml.sax.saxutils import escape

WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 60, 570, 20, 370
COLOURS = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#555555"]
SHORTEST = 0.001


def solved_against_time(times: dict[str, list[float]], problems: int, limit: float) -> str:
    """`times` has, for each solver, the seconds for each problem that it solved."""

    def x(seconds: float) -> float:
        share = math.log(max(seconds, SHORTEST) / SHORTEST) / math.log(limit / SHORTEST)
        return round(LEFT + share * (RIGHT - LEFT), 1)

    def y(count: int) -> float:
        return round(BOTTOM - count / problems * (BOTTOM - TOP), 1)

    def text(at: tuple[float, float], words: str, anchor: str, more: str = "") -> str:
        return f'<text x="{at[0]}" y="{at[1]}" text-anchor="{anchor}" {more}>{escape(words)}</text>'

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>']
    for power in range(-3, math.floor(math.log10(limit)) + 1):
        at = x(10.0**power)
        parts.append(f'<path d="M{at} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(text((at, BOTTOM + 18), f"{10.0**power:g}", "middle"))
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    for count in range(0, problems + 1, next(step for step in steps if 8 * step >= problems)):
        parts.append(f'<path d="M{LEFT} {y(count)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text((LEFT - 8, y(count) + 4), str(count), "end"))
    parts.append(text(((LEFT + RIGHT) / 2, BOTTOM + 40), "seconds for each problem", "middle"))
    label = f"problems solved, of {problems}"
    parts.append(text((-(TOP + BOTTOM) / 2, 18), label, "middle", 'transform="rotate(-90)"'))
    for position, (name, seconds) in enumerate(times.items()):
        colour = COLOURS[position % len(COLOURS)]
        stairs = "".join(f"H{x(took)}V{y(n)}" for n, took in enumerate(sorted(seconds), 1))
        line = f"M{LEFT} {BOTTOM}{stairs}H{RIGHT}"
        parts.append(f'<path d="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        place = (RIGHT + 12, TOP + 14 + 20 * position)
        parts.append(text(place, f"{name}: {len(seconds)}", "start", f'fill="{colour}"'))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        'font-family="sans-serif" font-size="13">\n' + "\n".join(parts) + "\n</svg>\n"
    )
