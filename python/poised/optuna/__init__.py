"""poised's global search as a sampler for Optuna.

study = optuna.create_study(sampler=poised.optuna.Sampler(seed=0))
"""

try:
    from poised.optuna._sampler import Sampler
except ModuleNotFoundError as error:
    if error.name != "optuna":
        raise
    raise ModuleNotFoundError(
        "poised.optuna needs Optuna: pip install optuna", name="optuna"
    ) from None

__all__ = ["Sampler"]
