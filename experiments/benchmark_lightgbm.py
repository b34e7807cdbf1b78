"""What the cheap LightGBM settings cost in AUROC, on All-features under `holdout`.

python experiments/benchmark_lightgbm.py
"""

import time

import numpy as np
from lightgbm import LGBMClassifier

import lpfeatures as lp

SAMPLES = {"pierre-auger": 16, "eu-air": 37, "fao-trade": 6}  # layers
MODELS = {
    "as shipped": "lightgbm",
    "library defaults": LGBMClassifier(min_child_samples=5, n_jobs=1, verbose=-1),
}

if __name__ == "__main__":
    for name, count in SAMPLES.items():
        net = lp.load_dataset(name)
        layers = [net.layers[i] for i in np.random.default_rng(0).permutation(len(net.layers))]
        options = {"layers": layers[:count], "features": "all"}
        lp.evaluate_supervised(net, models="nb", **options)  # starts the workers
        for label, model in MODELS.items():
            start = time.perf_counter()
            table = lp.evaluate_supervised(net, models=model, **options)
            seconds = time.perf_counter() - start
            print(
                f"{name}, {label}: AUROC {table['auroc'].mean():.3f}, {seconds:.1f} s", flush=True
            )
