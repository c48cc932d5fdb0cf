"""Floating-point methods that share no code with symlv's analyses, and random models."""

import re
from itertools import product

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import root

from symlv import Model


def values_of(model):
    """Return the model's values as floats, by name."""
    return {p.name: float(model.evaluate(p, model.values)) for p in model.values}


def draw(model, rng):
    """Return random values for the symbolic parameters, and the fixed values of the others."""
    drawn = {
        p.name: rng.lognormal() * (rng.choice([-1, 1]) if p in model.real else 1)
        for p in model.parameters
    }
    return drawn | {p.name: float(value) for p, value in model.fixed.items()}


def instances(entry, values):
    """Yield the arguments of a closed form's functions, once for each root that it stands for."""
    if entry.root_of is None:
        yield values
        return
    variable, polynomial = entry.root_of
    coefficients = entry.lambdify(sp.Poly(polynomial, variable).all_coeffs())(**values)
    for z in np.roots(np.array(coefficients, dtype=float)):
        if z.imag == 0:
            yield {**values, variable.name: z.real}


class Field:
    """A model's rates and their derivatives, by SymPy and NumPy."""

    def __init__(self, model):
        self.model, self._functions = model, {}

    def __call__(self, state, values, order=0):
        """Return the rates, or their derivatives of some order with the rate's index first."""
        states, parameters = self.model.states, self.model.parameters
        if order not in self._functions:
            entries = list(self.model.equations.values())
            for _ in range(order):
                entries = [f.diff(x) for f in entries for x in states]
            self._functions[order] = sp.lambdify([*states, *parameters], entries, "math")
        flat = self._functions[order](*map(float, state), *(values[p.name] for p in parameters))
        return np.array(flat, dtype=float).reshape([len(states)] * (order + 1))

    def eigenvalues(self, state, values):
        return np.linalg.eigvals(self(state, values, 1))

    def search(self, values, rng, tries=4):
        """Yield admissible equilibria that Newton's method finds from starts on each face."""
        signed = np.array([x in self.model.real for x in self.model.states])
        for face in list(product([0, 1], repeat=len(signed))) * tries:
            start = face * rng.lognormal(size=len(face)) * np.where(signed, rng.choice([-1, 1]), 1)
            try:
                x = root(self, start, args=(values,), jac=lambda x, v: self(x, v, 1), tol=1e-13).x
                sloped = np.linalg.cond(self(x, values, 1)) < 1e6
                self(x.round(9), values)
            except ZeroDivisionError:  # at a pole, or on the way to one
                continue
            regular = sloped and np.abs(x).max() < 1e4
            if regular and np.abs(self(x, values)).max() < 1e-12 and all(signed | (x > -1e-13)):
                yield x

    def critical_pair(self, state, values):
        """Return the complex eigenvalue nearest to the imaginary axis, and its unit eigenvector."""
        eigenvalues, vectors = np.linalg.eig(self(state, values, 1))
        k = np.argmin(np.where(eigenvalues.imag > 0, np.abs(eigenvalues.real), np.inf))
        return eigenvalues[k], vectors[:, k]

    def lyapunov(self, state, values):
        """Return l1 by Kuznetsov's projection formula."""
        J, B, C = (self(state, values, order) for order in (1, 2, 3))
        eigenvalue, q = self.critical_pair(state, values)
        shift = 1j * eigenvalue.imag * np.eye(len(J))
        p = np.linalg.svd(J.T - shift)[2][-1].conj()
        mean = np.linalg.solve(J, B @ q @ q.conj())
        double = np.linalg.solve(2 * shift - J, B @ q @ q)
        g21 = p @ (C @ q @ q @ q.conj() - 2 * B @ q @ mean + B @ q.conj() @ double) / (p @ q)
        return g21.real / (2 * eigenvalue.imag)


def lotka_volterra(rng, n, symbols=4):
    """Return a random community in which a few coefficients are symbolic."""
    x = sp.symbols(f"x1:{n + 1}")
    table = sp.Matrix(n, n + 1, lambda i, j: sp.Rational(int(rng.integers(1, 40)), 13))
    for k, place in enumerate(rng.choice(len(table), symbols, replace=False)):
        table[int(place)] = sp.Symbol(f"p{k}")
    signs = rng.choice([-1, 1], table.shape, p=[0.7, 0.3])
    signs[:, -1] *= -1
    np.fill_diagonal(signs, -1)
    growth = table.multiply_elementwise(sp.Matrix(signs)) * sp.Matrix([*x, 1])
    return Model({x[i]: x[i] * growth[i] for i in range(n)})


def holling(rng):
    """Return a random predator and prey, or food chain, in which three parameters are symbolic."""
    response = rng.choice(["x/(h + x)", "x^2/(h + x^2)", "x/(h + x^2)", "x/(h + x + w*y)"])
    loss = rng.choice(["", " - c*y^2", " - y*z\nz' = z*(c*y - d)"])
    model = Model.parse(f"x' = r*x*(1 - x/K) - a*y*{response}\ny' = b*y*{response} - m*y{loss}")
    fixed = rng.permutation([p.name for p in model.parameters])[3:]
    typical = {"K": 6, "b": 3}
    return model.with_values(
        {str(p): sp.Rational(int(rng.integers(3, 15)), 10) * typical.get(p, 1) for p in fixed}
    )


def quick(text):
    """Read model text in which semicolons separate the lines."""
    return Model.parse(text.replace(";", "\n"))


def smooth(rng):
    """Return a random bounded model with powers, quotients, functions and the time."""
    shapes = [
        *("exp(-u)", "log(1 + u)", "sqrt(1 + u)", "u^1.7/(1 + u^2)", "sin(3*u + t)^2", "tanh(u)"),
        *("1/cosh(u)", "sinh(u/(1 + u))", "atan(u*v)", "(1 + u)^(-v)", "2 + cos(t)", "u/(u + v)"),
        *("tan(u/(1 + u))", "asin(u/(2 + u))", "acos(1/(2 + v))", "1 - exp(-u)", "log(u)^2/9"),
        *("(u*v/2)^p", "u^3/(1 + v)^2", "2^(-u)"),
    ]
    names, lines = ["x", "y", "z"][: rng.integers(2, 4)], ["p = 0.6"]

    def term():
        u, v = rng.choice(names, 2)
        shape = rng.choice(shapes)
        return (
            f"{rng.uniform(0.2, 1):.2f}*({re.sub(r'[uv]', lambda m: (u, v)[m[0] == 'v'], shape)})"
        )

    for x in names:
        gain, loss = f"({term()})/(1 + {term()})", f"{term()} + {x}"
        rate = f"{x}*({gain} - ({loss})/2)" if rng.random() < 0.5 else f"{gain} - {x}*({loss})"
        lines += [f"{x}' = {rate}", f"{x}(0) = {rng.uniform(0.2, 2):.2f}"]
    return Model.parse("\n".join(lines))


def runge_kutta(model, times):
    """Return the states at these times by SciPy's DOP853, one row for each state."""
    rates = list(model.rates(model.values).values())
    field = sp.lambdify([model.time or sp.Dummy(), model.states], rates, "math")
    start = [float(model.evaluate(model.start[x], model.values)) for x in model.states]
    options = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-30, "first_step": 1e-6}
    return solve_ivp(field, (0, times[-1]), start, t_eval=times, **options).y
