#!/usr/bin/python3
"""The model of docs/model.md in legacy FEniCS (Debian: python3-dolfin, python3-meshio).

A second implementation that shares no code with Tufa, and the peer that Tufa is timed against:
forms are compiled once, the stiffness matrix is factored once, and MUMPS solves every system.
It runs the channel of the paper's examples on any triangle mesh of a rectangle.
"""
import argparse
import time

import dolfin as df
import meshio
import numpy as np
from dolfin import avg, div, dot, dS, dx, grad, inner, jump, sym

ap = argparse.ArgumentParser()
ap.add_argument("mesh", help="gmsh file of a rectangle")
ap.add_argument("out", help="prefix of the files written")
ap.add_argument("--k", default="8.8e-10", help="kxx[,kxy,kyy], 'layers', or a CSV with column k")
ap.add_argument("--rate", type=float, default=2e-4)
ap.add_argument("--load", type=float, default=20e6)
ap.add_argument("--c-in", type=float, default=0.1)
ap.add_argument("--c-high", type=float, default=1.633486)
ap.add_argument("--mu-low", type=float, default=1e-4)
ap.add_argument("--mu-high", type=float, default=5.0)
ap.add_argument("--solute-yield", type=float, default=1e-3)
ap.add_argument("--beta", type=float, default=1.1)
ap.add_argument("--order", type=int, default=2)
ap.add_argument("--dt", type=float, default=20.0, help="largest step")
ap.add_argument("--cfl", type=float, default=np.inf)
ap.add_argument("--at", default="1000", help="output times")
a = ap.parse_args()
df.set_log_level(40)
df.parameters["form_compiler"]["quadrature_degree"] = 3
df.parameters["form_compiler"]["cpp_optimize_flags"] = "-O3 -march=native"

m = meshio.read(a.mesh)
points, triangles = m.points[:, :2], m.cells_dict["triangle"]
mesh, editor = df.Mesh(), df.MeshEditor()
editor.open(mesh, "triangle", 2, 2)
editor.init_vertices(len(points))
editor.init_cells(len(triangles))
for i, x in enumerate(points):
    editor.add_vertex(i, x)
for i, cell in enumerate(triangles):
    editor.add_cell(i, cell.astype(np.uintp))
editor.close()
lo, hi = points.min(0), points.max(0)
sides = df.MeshFunction("size_t", mesh, 1, 0)
for tag, axis, value in ((1, 0, lo[0]), (2, 1, hi[1]), (3, 0, hi[0]), (4, 1, lo[1])):
    df.CompiledSubDomain("near(x[i], v, 1e-9)", i=axis, v=value).mark(sides, tag)
ds, n = df.Measure("ds", subdomain_data=sides), df.FacetNormal(mesh)
centre = points[triangles].mean(1)

P = df.FunctionSpace(mesh, "DG", 0)
U = df.VectorFunctionSpace(mesh, "CG", 2)
tri = mesh.ufl_cell()
W = df.FunctionSpace(mesh, df.FiniteElement("BDM", tri, 1) * df.FiniteElement("DG", tri, 0))
C = df.FunctionSpace(mesh, df.FiniteElement("CG", tri, 1) + df.FiniteElement("DG", tri, 0))
assert (P.dofmap().entity_dofs(mesh, 2) == np.arange(mesh.num_cells())).all()
w0 = df.TestFunction(P)
area = df.assemble(w0 * dx)[:]
p_dofs = np.array(W.sub(1).dofmap().entity_dofs(mesh, 2))
c_cell_dofs = np.array(C.dofmap().entity_dofs(mesh, 2))
c_vertex_dofs = np.array(C.dofmap().entity_dofs(mesh, 0))

K, alpha, nu, phi0, cf, p0, T = 8.4e9, 0.74, 0.18, 0.2, 1e-10, 1e6, 20.0
lame, shear = 3 * K * nu / (1 + nu), 1.5 * K * (1 - 2 * nu) / (1 + nu)
storage, stab = phi0 * cf + (alpha - phi0) * (1 - alpha) / K, alpha**2 / K
shape = np.eye(2)
if a.k.endswith(".csv"):
    k0 = np.genfromtxt(a.k, delimiter=",", names=True)["k"]
elif a.k == "layers":
    k0 = np.where(abs(centre[:, 1] - 15) < 5, 8.8e-10, 8.8e-11)
else:
    given = [float(v) for v in a.k.split(",")]
    k0 = np.full(len(area), given[0])
    if len(given) == 3:
        shape = np.array([given[:2], given[1:]]) / given[0]


def c_eq(p):
    p = p / 1e6
    return 1e3 * (1.417e-3 + 3.823e-6 * p - 4.313e-7 * T - 2.148e-8 * p**2
                  + 4.304e-8 * p * T - 7.117e-8 * T**2)


def rate(c, p):
    s = 1 - c / c_eq(p)
    g = np.log10(np.maximum(abs(s), 1e-300))
    rows = np.array([[-5.73, 1.25e-2, 1.38, 2.61e-5, -4.01e-3, 3.26e-1],
                     [-6.45, 2.09e-2, -4.65e-2, 3.06e-5, 9.25e-3, -4.59e-1],
                     [-5.80, 1.35e-2, 9.97e-1, 3.80e-5, 1.51e-5, -4.87e-4]])
    b = rows[np.where(s > 0.01, 0, np.where(s < -0.01, 1, 2))].T
    return np.sign(s) * 10 ** (b[0] + b[1] * T + b[2] * g + b[3] * T**2 + b[4] * T * g + b[5] * g**2)


def bdf(times):
    """Weights of the derivative at times[0] through all of times."""
    h = times[0] - times[1]
    powers = np.vander((np.array(times) - times[0]) / h, increasing=True).T
    return np.linalg.solve(powers, np.eye(len(times))[1]) / h


class Solver:
    def __init__(self, form):
        self.form, self.A = df.Form(form), df.PETScMatrix()
        df.assemble(self.form, tensor=self.A)
        self.lu = df.PETScLUSolver(self.A, "mumps")

    def update(self):
        df.assemble(self.form, tensor=self.A)
        return self.A


pressure, resistance, flow_rhs, theta, porosity, source = (df.Function(P) for _ in range(6))
u, v = df.TrialFunction(U), df.TestFunction(U)
rollers = [df.DirichletBC(U.sub(i), 0.0, sides, tag) for i, tag in ((0, 1), (0, 3), (1, 4))]
solid = Solver((2 * shear * inner(sym(grad(u)), sym(grad(v))) + lame * div(u) * div(v)) * dx)
for bc in rollers:
    bc.apply(solid.A)
divergence = df.assemble(div(u) * w0 * dx)
load = df.assemble(-a.load * v[1] * ds(2))
disp = df.Function(U)


def strain(p):
    pressure.vector()[:] = alpha * p
    b = load.copy()  # only for its layout: the next line overwrites it
    divergence.transpmult(pressure.vector(), b)
    b += load
    for bc in rollers:
        bc.apply(b)
    solid.lu.solve(disp.vector(), b)
    return (divergence * disp.vector())[:] / area


Q, PS = 1e-4, 1e6  # scales that balance the saddle-point matrix
(q, p_), (r, w) = df.TrialFunctions(W), df.TestFunctions(W)
capacity, lead = df.Constant(1.0), df.Constant(1.0)
resistance.vector()[:] = 1
darcy = Solver((Q / PS * resistance * dot(df.Constant(np.linalg.inv(shape)) * q, r) - p_ * div(r)
                - div(q) * w - PS / Q * capacity * p_ * w) * dx)
darcy_rhs = df.Form(-1e5 / PS * dot(r, n) * ds(3) - flow_rhs / Q * w * dx)
walls = [df.DirichletBC(W.sub(0), (value / Q, 0), sides, tag) for tag, value in ((1, a.rate), (2, 0), (4, 0))]
flow = df.Function(W)
q = Q * df.split(flow)[0]
speed = df.Form(df.sqrt(dot(q, q)) * w0 * dx)

c, psi = df.TrialFunction(C), df.TestFunction(C)
mean_speed = df.Function(P)
D = 1e-12 * porosity**1.5 + 0.25 * df.CellDiameter(mesh) * mean_speed
harmonic = 2 * D("+") * D("-") / (D("+") + D("-"))
h_e = avg(df.CellVolume(mesh)) / avg(df.FacetArea(mesh))
out = (dot(q, n) + abs(dot(q, n))) / 2
transport = Solver(
    (lead * theta * c * psi + dot(D * grad(c) - q * c, grad(psi))) * dx
    + harmonic * (a.beta / h_e * jump(c) * jump(psi) - dot(avg(grad(c)), jump(psi, n))
                  - dot(avg(grad(psi)), jump(c, n))) * dS
    + jump(psi) * jump(out * c) * dS + out * c * psi * ds)
conc = df.Function(C)
inflow = (out - dot(q, n)) * psi
transport_rhs = df.Form(source * psi * dx + a.c_in * inflow * ds(1) + c_eq(p0) * inflow * ds(3))
content = df.Form(theta * conc * psi * dx)
pin = np.array(c_cell_dofs[:1], dtype=np.intc)  # constants lie in both halves of the EG space


def cell_mean():
    x = conc.vector()[:]
    return x[c_vertex_dofs][triangles].mean(1) + x[c_cell_dofs]


p = np.full(len(area), p0)
eps0 = strain(p)
eps, phi_c, phi = eps0.copy(), 0 * p, 0 * p + phi0
start = np.zeros(C.dim())
start[c_vertex_dofs] = c_eq(p0)
conc.vector()[:] = start
theta.vector()[:] = phi0
history, times = [df.assemble(content)[:]], [0.0]
c_now = c_old = cell_mean()
t, dt, dt_old, steps, sweeps, began = 0.0, 1e-3, 1e-3, 0, 0, time.perf_counter()
print("t steps sweeps_per_step s_per_step p_mean p_max c_mean c_min c_max phi_max uy_min tip_x")
for stop in map(float, a.at.split(",")):
    while t < stop - 1e-9:
        dt = (stop - t) / np.ceil((stop - t) / dt - 1e-9)
        c_hat = c_now + dt / dt_old * (c_now - c_old)
        share = np.clip(c_hat / a.c_high, 0, 1)
        mu = a.mu_low * (a.mu_high / a.mu_low) ** share
        reaction = rate(c_hat, p) * 5000 * phi / phi0 * np.log(phi) / np.log(phi0)
        growth = reaction / (2500 * 10)
        phi_c = phi_c + dt * growth
        capacity.assign((storage + stab) / dt)
        p_old, eps_old = p, eps
        for sweep in range(200):
            phi = phi0 + (alpha - phi0) * (eps - eps0 + (1 - alpha) / K * (p - p0)) + phi_c
            resistance.vector()[:] = mu / (k0 * np.exp(22.2 * (phi / phi0 - 1)))
            flow_rhs.vector()[:] = (storage * p_old + stab * p - alpha * (eps - eps_old)) / dt - growth
            A, b = darcy.update(), df.assemble(darcy_rhs)
            for bc in walls:
                bc.apply(A, b)
            darcy.lu.solve(flow.vector(), b)
            p_new = PS * flow.vector()[:][p_dofs]
            eps_new = strain(p_new)
            change = (alpha - phi0) * (eps_new - eps + (1 - alpha) / K * (p_new - p)) / phi
            p, eps, sweeps = p_new, eps_new, sweeps + 1
            if abs(change).max() < 1e-6 and sweep:
                break
        else:
            raise SystemExit(f"fixed stress did not converge at t = {t}")
        phi = phi0 + (alpha - phi0) * (eps - eps0 + (1 - alpha) / K * (p - p0)) + phi_c
        theta.vector()[:] = phi0 + storage * (p - p0) + alpha * (eps - eps0) + phi_c
        porosity.vector()[:] = phi
        mean_speed.vector()[:] = df.assemble(speed)[:] / area
        source.vector()[:] = a.solute_yield * reaction
        t += dt
        times = [t] + times[:a.order]
        weights = bdf(times)
        lead.assign(weights[0])
        A, b = transport.update(), df.assemble(transport_rhs)
        rhs = b[:] - sum(wt * old for wt, old in zip(weights[1:], history))
        rhs[pin] = 0
        b[:] = rhs
        A.ident(pin)
        transport.lu.solve(conc.vector(), b)
        history = [df.assemble(content)[:]] + history[:a.order - 1]
        c_old, c_now, dt_old, steps = c_now, cell_mean(), dt, steps + 1
        dt = min(a.dt, 1.3 * dt, a.cfl * mesh.hmin() / mean_speed.vector().max())
    mean = lambda f: f @ area / area.sum()
    print(f"{t:g} {steps} {sweeps / steps:.2f} {(time.perf_counter() - began) / steps:.3f} {mean(p):.6e} "
          f"{p.max():.6e} {mean(c_now):.6f} {c_now.min():.4f} {c_now.max():.4f} {phi.max():.6f} "
          f"{disp.vector().min():.6e} {centre[c_now < 1.0, 0].max(initial=0):.1f}", flush=True)
    np.savetxt(f"{a.out}-{t:g}s.csv", np.c_[centre, p, c_now, phi], fmt="%.7g", delimiter=",",
               header="x,y,pressure,concentration,porosity", comments="")
