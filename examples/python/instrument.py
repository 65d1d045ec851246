"""A simulated dosimeter that streams its readings to bmsd, at $BMS_SERVER or on this machine.

Stop it and start it again, or restart the server: the scan goes on where it was.
"""

import numpy as np
from numpy.typing import NDArray

import bms

POSITIONS_MM = np.arange(2000) / 10


def scan(seed: int) -> NDArray[np.float64]:
    """The dose across a field whose edges lie at 60 and 140 mm, with noise and spikes."""
    rng = np.random.default_rng(seed)
    dose = np.where((POSITIONS_MM >= 60) & (POSITIONS_MM < 140), 1.0, 0.2)
    dose += rng.normal(0, 0.02, dose.size)
    dose[rng.choice(dose.size, 20)] += 2
    return dose


def main() -> None:
    client = bms.Client()
    print(client.calibrate("dosimeter", scan(seed=1)).summary.text)

    dose = scan(seed=2)
    with client.writer("tank/scan-1", calibration="dosimeter") as writer:
        for i in range(writer.next_index, dose.size):
            writer.write(dose[i], positions=POSITIONS_MM[i])
    print(f"{writer.acknowledged_index} readings are durable.")


if __name__ == "__main__":
    main()
