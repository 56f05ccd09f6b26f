def gap(x, y):
    return y.max() - x.max()


def broken(x, y):
    raise RuntimeError("It is broken.")


def model(size, rng):
    x = rng.exponential(size=size)
    return x, x + rng.exponential(size=size)
