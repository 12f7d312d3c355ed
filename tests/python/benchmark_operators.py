"""Times functions of operators beside a plain NumPy recursion with SVD rounding: python benchmark_operators.py

Both sides must come within the same error of an independent answer. NumPy is given its degree, and the loosest
power of ten for its cut that is enough.
"""

import time

import numpy as np
import qtt_gpu as qtt
from scipy.special import jv

ERROR = 1e-9
SITE = 12345


def hopping(digits, variables):
    """The cores of the sum over the variables of both shifts, at the least ranks. The states are: none yet, a carry
    up, a carry down, and done."""
    core = np.zeros((4, 2, 2, 4))
    core[0, :, :, 0] = core[3, :, :, 3] = np.eye(2)
    core[0, 0, 1, 1] = core[1, 1, 0, 1] = core[0, 1, 0, 2] = core[2, 0, 1, 2] = 1
    cores = []
    for variable in range(variables):
        ends = [0, 3] if variable else [0]
        inner = [0, 1, 2, 3] if variable else [0, 1, 2]
        closed = np.stack([core[..., 0], core[..., 1:].sum(-1)], -1)[inner]
        cores += [core[ends][..., inner], *[core[inner][..., inner]] * (digits - 2), closed]
    cores[-1] = cores[-1][..., 1:]
    return cores


def point(digits, variables):
    return [np.eye(2)[int(bit)].reshape(1, 2, 1) for bit in format(SITE, f"0{digits}b") * variables]


def applied(matrix, train):
    products = (np.tensordot(a, b, (2, 1)).transpose(0, 3, 1, 2, 4) for a, b in zip(matrix, train))
    return [core.reshape(core.shape[0] * core.shape[1], 2, -1) for core in products]


def combined(a, first, b, second):
    def diagonal(upper, lower):
        core = np.zeros((len(upper) + len(lower), 2, upper.shape[2] + lower.shape[2]))
        core[: len(upper), :, : upper.shape[2]] = upper
        core[len(upper):, :, upper.shape[2]:] = lower
        return core

    head = np.concatenate([a * first[0], b * second[0]], 2)
    return [head, *map(diagonal, first[1:-1], second[1:-1]), np.concatenate([first[-1], second[-1]])]


def rounded(train, cut):
    cores = list(train)
    for site in range(len(cores) - 1, 0, -1):
        basis, rest = np.linalg.qr(cores[site].reshape(len(cores[site]), -1).T)
        cores[site], cores[site - 1] = basis.T.reshape(len(rest), 2, -1), cores[site - 1] @ rest.T
    for site in range(len(cores) - 1):
        left, values, right = np.linalg.svd(cores[site].reshape(-1, cores[site].shape[2]), full_matrices=False)
        rank = max(1, np.sum(values > cut))
        cores[site] = left[:, :rank].reshape(-1, 2, rank)
        cores[site + 1] = np.tensordot(values[:rank, np.newaxis] * right[:rank], cores[site + 1], 1)
    return cores


def dot(first, second):
    carry = np.ones((1, 1))
    for a, b in zip(first, second):
        carry = np.tensordot(np.tensordot(carry, a, (0, 0)), b, ((0, 1), (0, 1)))
    return carry[0, 0]


def polynomials(matrix, radius, start, cut):
    older, newer = start, rounded(combined(1 / radius, applied(matrix, start), 0, start), cut)
    while True:
        yield older
        older, newer = newer, rounded(combined(2 / radius, applied(matrix, newer), -1, older), cut)


def walk_in_numpy(degree, cut):
    """Even and odd terms are real and imaginary, so each step rounds one real sum."""
    start = point(30, 1)
    sums = [combined(0, start, 0, start)] * 2
    for k, polynomial in zip(range(degree + 1), polynomials(hopping(30, 1), 2, start, cut)):
        coefficient = (2 - (k == 0)) * jv(k, 3900) * (-1) ** (k // 2)
        sums[k % 2] = rounded(combined(1, sums[k % 2], coefficient, polynomial), cut)
    return sums


def moments_in_numpy(count, cut):
    moments = []
    previous = None
    for current in polynomials(hopping(15, 2), 4, point(15, 2), cut):
        if previous is not None:
            moments.append(2 * dot(previous, current) - moments[1] if moments[1:] else dot(previous, current))
        moments.append(2 * dot(current, current) - 1)
        previous = current
        if len(moments) >= count:
            return np.array(moments)


def density_of(moments, energies, broadening):
    z = (energies + 1j * broadening) / 4
    root = np.sqrt(z - 1) * np.sqrt(z + 1)
    return -((2 * np.polyval(moments[::-1], z - root) - 1) / root).imag / np.pi / 4


def timed(work):
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def compare(name, ours, our_error, theirs, their_error, cuts):
    ours()
    result, seconds = timed(ours)
    for cut in cuts:
        other, other_seconds = timed(lambda: theirs(result.report.degree, cut))
        if their_error(other) <= ERROR:
            break
    print(f"{name}, degree {result.report.degree}, {result.report.device_stats.peak_bytes / 1e6:.0f} MB")
    print(f"  ours  {seconds:6.2f} s, error {our_error(result):.1e}, stated {result.error.relative_rms:.1e}")
    print(f"  NumPy {other_seconds:6.2f} s, error {their_error(other):.1e}, cut {cut:.0e}")
    print(f"  ratio {other_seconds / seconds:.1f}", flush=True)


def relative(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


def walk():
    grid = {"domain": (0, 2**30), "bits": 30}
    chain = qtt.operator("shift(u,1)+shift(u,-1)", **grid)
    distances = np.arange(-4200, 4200)
    exact = jv(distances, 3900) * 1j ** (distances % 4)

    def error(train):
        return relative(train(SITE + distances), exact)

    compare(
        "exp(1950i·H) on a chain of 2^30 sites",
        lambda: chain.apply("exp(1950*i*x)", qtt.point(SITE, **grid), tol=ERROR),
        error,
        walk_in_numpy,
        lambda sums: error(qtt.from_cores(sums[0], **grid) + 1j * qtt.from_cores(sums[1], **grid)),
        [1e-10, 1e-11, 1e-12],
    )


def square():
    grid = {"dims": 2, "domain": (0, 2**15), "bits": 15}
    lattice = qtt.operator("shift(u,1,1)+shift(u,-1,1)+shift(u,1,2)+shift(u,-1,2)", **grid)
    energies = np.arange(-8, 8, 1 / 16)
    broadening = 0.395
    band = 2 * np.cos(np.pi * (np.arange(400) + 0.5) / 400)
    levels = np.add.outer(band, band).ravel()
    exact = np.array([np.mean(broadening / np.pi / ((energy - levels) ** 2 + broadening**2)) for energy in energies])
    start = qtt.point([SITE, SITE], **grid)
    compare(
        "moments on a square of 2^15 by 2^15",
        lambda: lattice.spectral_density(start, broadening=broadening, domain=(-8, 8), tol=ERROR),
        lambda density: relative(density(energies), exact),
        lambda degree, cut: moments_in_numpy(degree + 1, cut),
        lambda moments: relative(density_of(moments, energies, broadening), exact),
        [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10],
    )


if __name__ == "__main__":
    walk()
    square()
