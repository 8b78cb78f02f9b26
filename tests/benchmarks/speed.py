"""Time each job beside its yardstick, in one run.

    python tests/benchmarks/speed.py [NAME...]

A NAME is one of the JOBS below. With none it runs them all, in about twenty minutes on two cores.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import cq_balance as cb
from support import EXAMPLES, ROOT


def best(*works, repeats=5):
    """Each job's least time. They take turns, and nothing is remembered from one to the next."""
    times, remembering = [[] for _ in works], ("cq_balance.geometry", "cq_balance.solver.engine")
    for _ in range(repeats):
        for work, taken in zip(works, times, strict=True):
            for name, module in list(sys.modules.items()):
                for value in vars(module).values() if name.startswith(remembering) else ():
                    getattr(value, "cache_clear", lambda: None)()
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def show(what, ours, beside, target):
    ratio = f"{ours / beside:.3g} or 1/{beside / ours:.3g}"
    print(f"{what}: {ours:.4g} beside {beside:.4g}; ratio {ratio}; target {target}", flush=True)


def run(*command):
    subprocess.run([sys.executable, *map(str, command)], check=True, capture_output=True)


def counterweight():
    import cadquery as cq
    from scipy.optimize import brentq

    def by_hand(radius):
        """A sector on a hub with a bore, and neither keyway nor rounded corners."""
        x, y = radius * 0.2588, radius * 0.9659
        lobe = cq.Workplane().lineTo(x, -y).threePointArc((radius, 0), (x, y)).close().extrude(20)
        hub = cq.Workplane().circle(32).extrude(20)
        solid = lobe.union(hub).cut(cq.Workplane().circle(20).extrude(20)).val()
        return solid.Volume() * 7850e-9 * solid.Center().x - 35

    def ours():
        cb.counterweight(mr=35, thickness=20, bore=40)

    show("One counterweight, s", *best(ours, lambda: brentq(by_hand, 35, 200), repeats=10), "1/20")


def v8():
    from cq_balance.geometry import assembly
    from cq_balance.geometry.crank.crank_solids import bodies
    from cq_balance.geometry.crank.sizing import size_crank
    from cq_balance.geometry.kernel import meshing
    from cq_balance.geometry.kernel.exchange import write_stl
    from cq_balance.geometry.parts.proof import mesh_tolerance
    from cq_balance.geometry.plan import plan_build

    solution = cb.solve(cb.load(EXAMPLES / "v8.toml"))
    design = cb.build(solution)
    sized = size_crank(plan_build(solution).crank)
    tolerance = mesh_tolerance(design.parts[0].bodies, design.parts[0].required)
    with tempfile.TemporaryDirectory() as folder:

        def bare(write_mesh):
            solid = bodies(sized)[0].solid
            solid.exportStep(f"{folder}/bare.step")
            write_mesh(solid, Path(folder, "bare.stl"))
            posed = assembly.placed(replace(design._built).moving, 0)
            assembly.assemble("V8", posed).export(f"{folder}/whole.step", write_pcurves=False)

        ours, plain, graded, same = best(
            lambda: cb.build(solution).export(f"{folder}/out", report=False),
            lambda: bare(lambda s, path: s.exportStl(str(path), tolerance, 0.5, relative=False)),
            lambda: bare(lambda s, path: write_stl(meshing.kernels_mesh(s, tolerance), path)),
            lambda: bare(lambda s, path: write_stl(meshing.mesh(s, tolerance), path)),
        )
    show("A V8 beside CadQuery's export at the same tolerance, s", ours, plain, "1.5")
    show("A V8 beside a bare build with our own graded mesh, s", ours, graded, "1.5")
    show("The same with our own filling of flat faces too, s", ours, same, "none")


def command():
    with tempfile.TemporaryDirectory() as folder:
        build = partial(run, "-m", "cq_balance", "build", EXAMPLES / "v8.toml", "-o", folder)
        times = best(build, partial(run, "-c", "import cadquery"), repeats=15)
    show("cq-balance build of a V8 with its report, s", *times, "2.2")


def tricks():
    """The same build without each of the command line's two ways of saving time."""
    start = "from cq_balance import __main__ as m, loading, second_process; {}; m.main()"
    changes = ("pass", "second_process.cores = lambda: 1", "loading.load_cad = lambda: None")
    with tempfile.TemporaryDirectory() as folder:
        command = ("build", EXAMPLES / "v8.toml", "-o", folder)
        both, alone, slow = best(
            *(partial(run, "-c", start.format(c), *command) for c in changes), repeats=10
        )
    show("A V8's build with no second process, s", alone, both, "over 1.1")
    show("A V8's build with CadQuery loaded as usual, s", slow, both, "over 1.1")


def drawings():
    with tempfile.TemporaryDirectory() as folder:
        build = partial(run, "-m", "cq_balance", "build", EXAMPLES / "v8.toml", "-o", folder)
        drawn, plain, cad = best(
            partial(build, "--drawings"), build, partial(run, "-c", "import cadquery")
        )
    show("What --drawings adds to the build of a V8, s", drawn - plain, cad, "1.5")


def loads():
    """All that a V8's build spends on bearing loads, bending and strength, and then the aims."""
    from cq_balance.geometry.crank.sizing import size_crank
    from cq_balance.geometry.crank.study import studied
    from cq_balance.geometry.plan import plan_build
    from cq_balance.reports.results import record_of
    from cq_balance.reports.topic import Results

    fired = {"pressure": {"peak": 70, "compression_ratio": 10}}
    machine = cb.load(EXAMPLES / "v8.toml").with_changes(fired)
    sized = size_crank(plan_build(cb.solve(machine)).crank)

    def study():
        solution = cb.solve(machine)
        crank = replace(sized.crank, spec=plan_build(solution).crank)
        record_of(Results(solution, study=studied(replace(sized, crank=crank), "bays")))

    with tempfile.TemporaryDirectory() as folder:
        alone, aims, whole = best(
            study,
            lambda: studied(sized, "bays").aims,
            lambda: cb.build(cb.solve(machine)).export(folder, report=False),
        )
    show("A V8's loads and strength beside its whole build, s", alone, whole, "0.1")
    show("Sizing it for the other three aims, s", aims, whole, "none")


def v12():
    from support.multibody import Cylinder, simulate, worst_difference

    engine = {
        "layout": "v12",
        "pitch": 100,
        "bank_offset": 20,
        "crank_radius": 40,
        "rod_length": 130,
    }
    engine |= {"piston_mass": 0.45, "rod_mass": 0.5, "rod_cg": 35, "rod_inertia": 1400}
    machine = cb.Machine(
        speed=3000, reference_plane=0, engine=engine, balancers=[cb.Counterweight()]
    )
    solution = cb.solve(machine)
    bodies = [
        Cylinder(0.04, 0.13, 0.45, 0.5, 0.035, 0.0014, c.z / 1000, c.crank_angle, c.bank_angle)
        for c in solution.cylinders
    ]
    # A V12's loads all but cancel, so the step is the longest that gets one cylinder's to 1e-4.
    single = cb.solve(machine.with_changes({"engine.layout": "single", "engine.bank_offset": None}))
    errors = (
        (n, worst_difference(single.unbalanced, simulate(bodies[:1], 3000, n)))
        for n in range(100, 2000, 50)
    )
    steps = next(n for n, (force, _, torque) in errors if max(force, torque) < 1e-4)

    def ours():
        residual = cb.solve(machine).residual
        return [residual[n] for n in range(1, 9)]

    times = best(ours, lambda: simulate(bodies, 3000, steps), repeats=20)
    show(f"A V12 beside Exudyn at {steps} steps a turn, s", *times, "1/100")


def startup():
    solve = partial(run, "-m", "cq_balance", "solve", EXAMPLES / "v8.toml")
    show("cq-balance solve, s", *best(solve, partial(run, "-c", "import numpy"), repeats=25), "4")


def editor():
    command = [
        "xvfb-run",
        "-a",
        sys.executable,
        ROOT / "tests/support/editor.py",
        EXAMPLES / "v8.py",
    ]
    timed = "import time; t = time.perf_counter(); import cadquery; print(time.perf_counter() - t)"
    renders, imports = [], []
    with tempfile.TemporaryDirectory() as home:
        for _ in range(5):
            done = subprocess.run(
                command, capture_output=True, text=True, env=os.environ | {"HOME": home}
            )
            _, second, _ = (line for line in done.stdout.splitlines() if line.startswith("{"))
            renders.append(json.loads(second)["seconds"])
            imports.append(float(subprocess.check_output([sys.executable, "-c", timed])))
    show("The second render of the V8, s", min(renders), min(imports), "1")


def watched(*arguments):
    """A command's seconds, and the peak of the summed memory of all its processes in MB."""
    import psutil

    start, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "cq_balance", *arguments]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children()]))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.5)  # looking more often takes time from the workers
    assert process.returncode == 0
    return time.perf_counter() - start, peak / 1e6


def batch_run(
    rows, jobs, sweep="engine.piston_mass=0.15:0.2", file="motorcycle", how="--no-report"
):
    with tempfile.TemporaryDirectory() as folder:
        options = ["--sweep", f"{sweep}:{rows}", "--jobs", str(jobs), how, "-o", folder]
        return watched("batch", EXAMPLES / f"{file}.toml", *options)


def batch():
    (few, few_memory), (many, many_memory) = batch_run(20, 2), batch_run(200, 2)
    show("200 rows beside 20, s", many, few, "11")
    show("200 rows beside 20, MB", many_memory, few_memory, "1.2")
    show("200 rows on two workers beside one, s", many, batch_run(200, 1)[0], "1/1.7")


def sweep():
    """The stroke is swept, so that every load differs from row to row."""
    options = (2, "engine.stroke=80:90", "v8", "--solve-only")
    (_, few_memory), (many, many_memory) = batch_run(1000, *options), batch_run(10_000, *options)
    (one,) = best(partial(run, "-m", "cq_balance", "solve", EXAMPLES / "v8.toml"), repeats=10)
    show("A solve-only sweep of 10,000 rows beside one solve, s", many, one, "100")
    show("10,000 rows beside 1,000, MB", many_memory, few_memory, "1.2")


def search():
    """Two-strokes in line, which have the most cranks."""
    seven = (EXAMPLES / "two-stroke-seven.toml").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        ten, twelve = Path(folder, "ten.toml"), Path(folder, "twelve.toml")
        ten.write_text(seven.replace("6-7", "6-7-8-9-10"))
        twelve.write_text(seven.replace("6-7", "6-7-8-9-10-11-12"))
        jobs = (partial(run, "-m", "cq_balance", command, ten) for command in ("search", "solve"))
        show("Searching 10 cylinders beside solving them, s", *best(*jobs), "10")
        seconds, megabytes = watched("search", twelve)
    print(f"Searching 12: {seconds:.3g} s and {megabytes:.0f} MB; targets 60 and 1000", flush=True)


def cylinders():
    def machine(count):
        throws = [
            {"z": 100 * n, "crank_angle": 90 * (n % 4), "piston_mass": 0.45 + n / 1e4}
            for n in range(count)
        ]
        engine = {"stroke": 80, "rod_length": 145, "rod_mass": 0.55, "rod_cg": 40}
        return cb.Machine(
            speed=3000,
            engine=engine,
            cylinders=throws,
            balancers=[cb.Counterweight()],
            crankshaft={},
        )

    def solved(given):
        cb.solve(given).to_dict()

    def built(given):
        with tempfile.TemporaryDirectory() as folder:
            cb.build(cb.solve(given)).export(folder, report=False)

    times = best(partial(solved, machine(120)), partial(solved, machine(12)), repeats=10)
    show("Solving 120 cylinders beside 12, s", *times, "11")
    times = best(partial(built, machine(40)), partial(built, machine(4)), repeats=3)
    show("Building 40 cylinders beside 4, s", *times, "11")


def stl():
    """A crank of over a million triangles, at an odd place and angle, in binary and as text."""
    import numpy as np
    import trimesh

    from support.foreign import saved, somewhere, throws

    peak = (
        "import re, sys, cq_balance; cq_balance.inspect(sys.argv[1]);"
        r"print(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])"
    )
    with tempfile.TemporaryDirectory() as folder:
        place, _, way = somewhere(1)
        coarse = saved(throws([0, 90, 270, 180]).moved(place), Path(folder, "crank.stl"), 0.0011)
        mesh = trimesh.load(coarse)
        while len(mesh.faces) < 1e6:
            mesh = mesh.subdivide()
        for kind in ("stl", "stl_ascii"):
            mesh.export(coarse, kind)
            assert abs(np.dot(cb.inspect(coarse).axis[1], way)) > 1 - 1e-9
            times = best(
                lambda: cb.inspect(coarse), lambda: trimesh.load(coarse).mass_properties, repeats=3
            )
            show(f"Inspecting {len(mesh.faces):,} triangles as {kind}, s", *times, "2")
            megabytes = int(subprocess.check_output([sys.executable, "-c", peak, coarse])) / 1e3
            print(f"Its peak memory: {megabytes:.0f} MB; target 1500", flush=True)


JOBS = (
    counterweight,
    v8,
    command,
    tricks,
    drawings,
    loads,
    v12,
    startup,
    editor,
    cylinders,
    batch,
    sweep,
    search,
    stl,
)
BENCHMARKS = {job.__name__: job for job in JOBS}

if __name__ == "__main__":
    for name in sys.argv[1:] or BENCHMARKS:
        BENCHMARKS[name]()
