"""Draws the counterexamples that the manual shows."""

from bench import ROOT, Bench

PICTURES = {
    "overtaking": "--protocol unordered --scenario intro.toml",
    "secret-sends": "--protocol cykas-secret-sends",
    "as-printed-stall": "--protocol cykas-as-printed --actors 2 --msgs 2",
    "as-printed-overtake": "--protocol cykas-as-printed --msgs 5,1,1 --property causality",
    "acked-yct": "--protocol cykas-acked-yct --msgs 4,0,0",
    "starvation": "--endless",
    "in-turn": "--sends broadcast --msgs 1",
    "restart": "--restarts 1 --msgs 2,0",
    "bystander": "--crashes 1 --agreement none --msgs 2,1,0",
}


def draw(bench: Bench) -> None:
    (bench.work / "intro.toml").write_bytes((ROOT / "models/scenarios/intro.toml").read_bytes())
    for name, flags in PICTURES.items():
        bench.check(f"{flags} --trace trace.json", exits=(1,))
        svg = bench.measure(bench.cykas, "replay", "trace.json", "--format", "svg", exits=(1,))
        bench.keep(f"docs/img/{name}.svg", svg.printed)
