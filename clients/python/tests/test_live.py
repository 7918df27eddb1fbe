import json
import sys
from pathlib import Path

import marketloop
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::marketloop.MarketloopWarning")
SMALL = {"simulation.markets": 8, "simulation.ticks": 6, "questions": []}
FLAGS = [word for key, value in SMALL.items() for word in ("--set", f"{key}={value}")]


def test_a_run_gives_every_tick_and_the_commands_result(command):
    run = marketloop.run("oligopoly", set=SMALL, name="same", port=0)
    updates = [update for update in run if update.estimator == "static"]
    printed = command("run", "oligopoly", *FLAGS, "--name", "same", "--port", "0", "--home", "other", "--json")

    assert run.result().json == json.loads(printed.stdout)
    assert [update.tick for update in updates] == [1, 2, 3, 4, 5, 6, 6]
    assert updates[-1].last
    assert updates[-1].estimates.equals(run.result()["static"].estimates)
    again = marketloop.replay("same", set={"estimators": ["static"]}, port=0).result()
    assert again.estimates.equals(updates[-1].estimates)


def test_leaving_the_loop_stops_an_endless_run():
    run = marketloop.run("oligopoly", set={**SMALL, "simulation.ticks": "forever"}, port=0)
    for update in run:
        if update.tick == 3:
            break
    assert run.result().json["run"]["ending"] == "interrupted"


def test_a_stream_ends_at_the_fit(study, choices):
    def ticks():
        for tick, rows in choices.groupby(choices.situation // 200):
            yield rows
            yield {"end_tick": tick}

    wanted = marketloop.fit(study, choices=choices).estimates.estimate
    sent = marketloop.stream(study, ticks(), port=0).result()
    played = marketloop.stream(study, choices=choices.assign(tick=choices.situation // 200), port=0).result()
    for result in sent, played:
        np.testing.assert_allclose(result.estimates.estimate, wanted, rtol=1e-9)
        assert result.json["run"]["ticks"] == 3


def test_a_source_that_fails_raises_its_own_error(study, choices):
    def ticks():
        yield choices
        yield {"end_tick": 1}
        raise LookupError("no more")

    with pytest.raises(LookupError, match="no more"):
        marketloop.stream(study, ticks(), port=0).result()


def test_the_environment_plays_what_an_outside_agent_does(command):
    Path("agent.py").write_text(
        "import json, sys\nfor line in sys.stdin:\n"
        " print(json.dumps({'prices': [1.8 * m['cost'] for m in json.loads(line)['markets']]}), flush=True)"
    )
    agent = f"2='{sys.executable}' agent.py"
    printed = command(
        "run", "oligopoly", *FLAGS, "--set", "simulation.seed=7", "--port", "0", "--json", "--agent", agent
    )

    env = marketloop.env("oligopoly", firm=2, set=SMALL)
    seen, _ = env.reset(seed=7)
    profits = []
    for tick in range(1, 7):
        assert seen in env.observation_space
        seen, profit, terminated, truncated, _ = env.step(1.8 * seen["cost"])
        profits.append(profit)
        assert not terminated.any() and (truncated == (tick == 6)).all()
    assert np.mean(profits) == pytest.approx(json.loads(printed.stdout)["run"]["by_firm"]["2"]["profit"], rel=1e-12)

    seen, profit, _, truncated, _ = env.step(env.action_space.sample())
    assert not (profit.any() or truncated.any() or seen["last_sales"].any())
    with pytest.raises(marketloop.InputError, match="not negative"):
        env.step(np.full(8, np.nan))
    assert env.step(np.full(8, 2.0))[0]["last_sales"].any()


def test_a_run_that_ends_leaves_the_broker_up_for_another():
    endless = {**SMALL, "simulation.ticks": "forever", "simulation.pace": 20}
    owner, guest = (marketloop.run("oligopoly", set=endless, name=name, port=0) for name in "ab")
    owner.stop()
    owner.result()
    for update in guest:
        if update.tick >= 120:
            break
    assert guest.result().json["run"]["ticks"] >= 120
