"""The names of the public networks, and of the parts of a published split."""

DATASETS = (
    *("aarhus", "codex-s", "collegemsg", "ctd", "drosophila", "eu-air", "fao-trade", "kinship"),
    *("london", "pierre-auger", "umls", "vickers"),
)
SPLIT_DATASETS = ("codex-s", "kinship", "umls")  # published as train, valid and test
SPLITS = ("train", "valid", "test")
