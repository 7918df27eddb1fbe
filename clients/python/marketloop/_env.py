"""One firm's pricing as a Gymnasium vector environment, over the lines that an outside agent reads."""

import json
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ._jvm import Message, jvm
from ._tables import Request, Study

Observation = dict[str, NDArray[Any]]
Step = tuple[Observation, NDArray[np.float64], NDArray[np.bool_], NDArray[np.bool_], dict[str, Any]]


class PricingEnv(VectorEnv[Observation, ArrayLike, Any]):
    """The action is a price for each market, and the reward that market's profit. An episode is the study's ticks."""

    def __init__(
        self,
        study: Study,
        firm: int | str,
        *,
        prices: tuple[float, float] = (0.0, np.inf),
        set: Mapping[str, Any] | None = None,
        threads: int | None = None,
        **tables: Any,
    ) -> None:
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
        self._request = Request("reset", study=study, firm=firm, set=set or {}, threads=threads, data=tables)
        self._release: weakref.finalize[Any, Any] | None = None
        self._seen: Message = {}
        game = self._open(None)
        self.num_envs = game["markets"]
        self.firms: list[str] = game["firms"]
        self.covariates: list[str] = game["covariates"]
        self._ticks = game["ticks"] or np.inf
        self._begun = False

        def numbers(least: float, *shape: int) -> spaces.Box:
            return spaces.Box(least, np.inf, shape, np.float64)

        fields: dict[str, spaces.Space[Any]] = {
            "operates": spaces.Box(0, 1, (), np.int8),
            "cost": numbers(0),
            "base": numbers(0),
            "last_prices": numbers(0, len(self.firms)),
            "last_sales": numbers(0),
            "last_profit": numbers(-np.inf),
        }
        if self.covariates:
            fields["covariates"] = numbers(-np.inf, len(self.covariates))
        self._fields = fields
        self.single_observation_space = spaces.Dict(fields)
        self.single_action_space = spaces.Box(*prices, (1,), np.float64)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """`seed` is the simulation's. Without one, the first episode has the study's, and later ones new draws."""
        super().reset(seed=seed)
        if self._begun or self.closed or seed is not None:
            self._open(int(self.np_random.integers(2**53)) if seed is None else int(seed))
        self._begun = True
        return self._observation(), {}

    def step(self, actions: ArrayLike) -> Step:
        if not self._begun:
            raise ResetNeeded("call reset() before step()")
        never = np.zeros(self.num_envs, np.bool_)
        if self._seen["tick"] > self._ticks:
            return self.reset()[0], np.zeros(self.num_envs), never, never.copy(), {}
        prices = np.broadcast_to(np.asarray(actions, np.float64).ravel(), self.num_envs)
        posted = [repr(float(prices[market["market"] - 1])) for market in self._seen["markets"]]
        reply = self._jvm.call({"do": "step", "handle": self._handle, "prices": posted}, quiet=True)
        self._seen = json.loads(reply["line"])
        observation = self._observation()
        truncated = np.full(self.num_envs, self._seen["tick"] > self._ticks)
        return observation, observation["last_profit"].copy(), never, truncated, {}

    def close_extras(self, **kwargs: Any) -> None:
        self._begun = False
        if self._release:
            self._release()

    def _open(self, seed: int | None) -> Message:
        if self._release:
            self._release()
        message = self._request.message()
        if seed is not None:
            message["set"]["simulation.seed"] = seed
        self._jvm = jvm()
        game = self._jvm.call(message, quiet=True)
        self._handle = game["handle"]
        self._release = weakref.finalize(self, self._jvm.tell, {"do": "close", "handle": self._handle})
        self._seen = json.loads(game["line"])
        return game

    def _observation(self) -> Observation:
        """Whatever the firm is not told, as in a market where it does not operate, is 0."""
        seen = {name: np.zeros((self.num_envs, *(box.shape or ())), box.dtype) for name, box in self._fields.items()}
        present, told = self._seen["markets"], self._seen["markets"] + self._seen.get("left", [])
        if present:
            at = [market["market"] - 1 for market in present]
            seen["operates"][at] = 1
            seen["cost"][at] = [market["cost"] for market in present]
            seen["base"][at] = [market["base"] for market in present]
            if self.covariates:
                seen["covariates"][at] = [list(market["covariates"].values()) for market in present]
        if told:
            at = [market["market"] - 1 for market in told]
            for name in ("prices", "sales", "profit"):
                seen["last_" + name][at] = np.nan_to_num(
                    np.array([market["last"][name] for market in told], np.float64)
                )
        return seen
