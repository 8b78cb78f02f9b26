"""Surface stresses in a length of shaft, by NGSolve, under the load cases of IACS UR M53.

`fillets.py` runs this in a process of its own, since NGSolve brings another OpenCascade:

python tests/benchmarks/solid_stress.py FOLDER

It reads shaft.step and job.json there, and writes stress.npz. The shaft lies along z, bends in the
xz plane, and ends in two flat faces that stay rigid. In mm, N and MPa.
"""

import json
import sys
from pathlib import Path

import ngsolve as ng
import numpy as np
from netgen.occ import OCCGeometry, Z
from ngsolve import x, y, z

MODULUS, POISSON = 205_000, 0.3
SHEAR = MODULUS / (2 * (1 + POISSON))
LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)


def meshed(step, job):
    """Curved tetrahedra, of the size `fine` at each point in `refine`."""
    shape = OCCGeometry(str(step)).shape
    shape.faces.Min(Z).name, shape.faces.Max(Z).name = "front", "back"
    sizes = step.with_suffix(".msz")
    rows = [f"{px} {py} {pz} {job['fine']}" for px, py, pz in job["refine"]]
    sizes.write_text("\n".join([str(len(rows)), *rows, "0", ""]))
    options = {"maxh": job["coarse"], "grading": 0.6, "curvaturesafety": 1, "segmentsperedge": 0.3}
    mesh = ng.Mesh(OCCGeometry(shape).GenerateMesh(meshsizefilename=str(sizes), **options))
    mesh.Curve(job["order"])
    return mesh


def stress(displacement):
    strain = ng.Sym(ng.Grad(displacement))
    return 2 * SHEAR * strain + LAME * ng.Trace(strain) * ng.Id(3)


def rigid_motions(space, height):
    """Three shifts, then three turns about the point of the axis at `height`, as rows."""
    arm, field = ng.CF((x, y, z - height)), ng.GridFunction(space)
    axes = [ng.CF(tuple(axis)) for axis in np.eye(3)]
    rows = []
    for motion in (*axes, *(ng.Cross(axis, arm) for axis in axes)):
        field.Set(motion)
        rows.append(field.vec.FV().NumPy().copy())
    return np.array(rows)


def displacements(mesh, job):
    """Under 1 N·mm of torque, 1 N·mm of pure bending, and 1 N on the pin between two supports.

    The front is held. The back moves as a rigid body, by whatever gives it the load that statics
    asks for, so that the front's is right too.
    """
    space = ng.VectorH1(mesh, order=job["order"], dirichlet="front|back")
    u, v = space.TnT()
    form = ng.InnerProduct(stress(u), ng.Sym(ng.Grad(v))) * ng.dx
    matrix = ng.BilinearForm(form, symmetric=True).Assemble().mat
    inverse = matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    front, back = job["ends"]
    motions = rigid_motions(space, back)
    of_back = motions * np.array(list(space.GetDofs(mesh.Boundaries("back"))))

    def solved(held, load):
        """The displacement, and the force and moment on the back."""
        field, rest = ng.GridFunction(space), matrix.CreateColVector()
        field.vec.FV().NumPy()[:], rest.FV().NumPy()[:] = held, load
        rest.data -= matrix * field.vec
        field.vec.data += inverse * rest
        rest.data = matrix * field.vec
        return field.vec.FV().NumPy().copy(), of_back @ (rest.FV().NumPy() - load)

    middle, half = job["rod"]  # the force is spread through a slice of the pin
    within = 1 - ((z - middle) / half) ** 2
    force = ng.LinearForm(ng.IfPos(within, within, 0) * v[0] * ng.dx(bonus_intorder=6)).Assemble()
    push = force.vec.FV().NumPy() / -(motions[0] @ force.vec.FV().NumPy())
    pushed, held_by = solved(0, push)
    share = 1 - (motions[4] @ push) / (back - front)  # of the force, at the back
    modes, stiffness = map(np.array, zip(*(solved(held, 0) for held in of_back), strict=True))
    ends = np.eye(6)
    for start, wanted in ((0, ends[5]), (0, ends[4]), (pushed, share * ends[0] - held_by)):
        field = ng.GridFunction(space)
        field.vec.FV().NumPy()[:] = start + np.linalg.solve(stiffness.T, wanted) @ modes
        yield field


def main(folder):
    ng.SetNumThreads(1)
    job = json.loads((folder / "job.json").read_text())
    mesh = meshed(folder / "shaft.step", job)
    gauss = mesh.MapToAllElements(ng.IntegrationRule(ng.TRIG, 2), ng.BND)
    corners = ng.IntegrationRule([(0, 0), (1, 0), (0, 1)], [0, 0, 0])
    fields, place = list(displacements(mesh, job)), ng.CF((x, y, z))
    tensors = [ng.BoundaryFromVolumeCF(stress(field))(gauss) for field in fields]
    np.savez(
        folder / "stress.npz",
        points=place(gauss),
        triangles=place(mesh.MapToAllElements(corners, ng.BND)).reshape(-1, 3, 3),
        principal=np.linalg.eigvalsh(np.reshape(tensors, (3, -1, 3, 3))),
        unknowns=fields[0].space.ndof,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
