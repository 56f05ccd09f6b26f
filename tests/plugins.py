"""Methods and scenarios that behave, and misbehave, as users' might."""

import os
import time
from pathlib import Path

import numpy as np

from causev import InvalidSampleError, NetworkMethod, PairwiseCausalMethod, Scenario


class Spread(PairwiseCausalMethod):
    """Calls the variable that spreads less the cause."""

    def __init__(self, *, nap=0.0):
        self.nap = nap

    def score(self, sample):
        time.sleep(self.nap)
        x, y = sample.joint_exceedances
        return y.std() - x.std()


class Slowed(Spread):
    """Naps only while a file exists, so that a test can hold a run back and then let it finish."""

    def __init__(self, *, nap, during):
        self.nap, self.during = nap, during

    def score(self, sample):
        return Spread(nap=self.nap if Path(self.during).exists() else 0).score(sample)


class FirstColumn(PairwiseCausalMethod):
    def score(self, sample):
        return 1.0


class Undecided(PairwiseCausalMethod):
    def score(self, sample):
        return 0.0


class Coin(PairwiseCausalMethod):
    def score(self, sample):
        return np.random.normal()  # noqa: NPY002


class Noise(PairwiseCausalMethod):
    def score(self, sample):
        return sample.rng.normal()


class Follows(NetworkMethod):
    """Weighs a link by how well one station's yesterday predicts another's today."""

    needs = ("time",)

    def weights(self, table):
        values = np.nan_to_num(
            (table.values - np.nanmean(table.values, 0)) / np.nanstd(table.values, 0)
        )
        return values[:-1].T @ values[1:]


class DiesOnTables(NetworkMethod):
    def weights(self, table):
        os._exit(0)


class Misshapen(NetworkMethod):
    def weights(self, table):
        return [1, 2, 3]


class Raises(PairwiseCausalMethod):
    def score(self, sample):
        raise RuntimeError("out of luck")


class Exits(PairwiseCausalMethod):
    def score(self, sample):
        raise SystemExit(3)


class Returns(PairwiseCausalMethod):
    def __init__(self, *, value=np.nan):
        self.value = value

    def score(self, sample):
        return self.value


class Skips(PairwiseCausalMethod):
    def score(self, sample):
        raise InvalidSampleError("Not my kind of sample.")


class Overwrites(PairwiseCausalMethod):
    def score(self, sample):
        sample.x[:] = 0
        return 1.0


class Forces(PairwiseCausalMethod):
    def score(self, sample):
        sample.x.flags.writeable = True
        sample.x[:] = -sample.x
        return 1.0


class Prints(Spread):
    def score(self, sample):
        print("chatter")
        os.write(1, b"chatter")
        os.write(2, b"chatter")
        return super().score(sample)


class Hangs(PairwiseCausalMethod):
    def score(self, sample):
        while True:
            time.sleep(1)


class Dies(PairwiseCausalMethod):
    def score(self, sample):
        os._exit(0)


class Unprepared(Spread):
    def prepare(self):
        raise OSError("no licence")


class NeedsFile(Spread):
    def score(self, sample):
        Path("needed").read_text()
        return super().score(sample)


class ByRow(PairwiseCausalMethod):
    def score(self, sample):
        return sample.y[0] - sample.x[0]


class TieShy(Spread):
    def score(self, sample):
        return super().score(sample) if len(set(sample.x)) == len(sample) else np.nan


class NeedsMany(Spread):
    def score(self, sample):
        return super().score(sample) + 0 * sample.x[500]


class Unpicklable(Spread):
    def __init__(self):
        super().__init__()
        self.numbers = (number for number in range(3))


class BrokenScenario(Scenario):
    def simulate(self, size, parameter, rng):
        raise RuntimeError("no data")
