"""The third stage: scaling, the learner and its calibration."""
