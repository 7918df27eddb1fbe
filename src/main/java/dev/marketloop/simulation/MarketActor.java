package dev.marketloop.simulation;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.DispatcherSelector;
import akka.actor.typed.ExtensibleBehavior;
import akka.actor.typed.TypedActorContext;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Move;
import dev.marketloop.model.Stage;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** One market. It walks through each granted tick's stages, asks its firms and cohorts, and logs the result. */
final class MarketActor<M, F, C> extends ExtensibleBehavior<MarketActor.Command<M>> {
    sealed interface Command<M> {}

    record Play<M>(int tick, List<Move<M>> interventions) implements Command<M> {}

    /** {@code index} is the agent's place among its kind, from 0. */
    record Answer<M>(int index, Move<M> move) implements Command<M> {}

    record AgentFailed<M>(String agent, Throwable cause) implements Command<M> {}

    /** The tick that this snapshot follows has been acknowledged. */
    private record SnapshotDue<M>(MarketTick state) implements Command<M> {}

    private final ActorRef<Command<M>> self;
    private final int snapshotEvery;
    private final List<Stage<M, F, C>> stages;

    /** The market and its agents. This actor touches the agents only while none owes an answer, and so none is running. */
    private final PlainLoop<M, F, C> state;

    private final Game<M, F, C> game;
    private final int number;
    private final RunWriter log;
    private final Markets.Listener clock;
    private final M market;
    private final List<ActorRef<Stage.Decision<F, M>>> firms = new ArrayList<>();
    private final List<ActorRef<Stage.Decision<C, M>>> cohorts = new ArrayList<>();
    private final Queue<Play<M>> granted = new ArrayDeque<>();
    /** The open question's answers by agent, so that they settle in that order and not as they arrived. */
    private final SortedMap<Integer, Move<M>> answers = new TreeMap<>();

    private int tick;
    private boolean playing;
    private int stage;
    /** How many firms this stage has asked. All the cohorts together count as one. */
    private int asked;

    private int awaited;

    /** It plays no more, but still owes the snapshots of earlier ticks. */
    private boolean failed;

    MarketActor(
            ActorContext<Command<M>> context,
            PlannedGame<M, F, C> plannedGame,
            PlainLoop<M, F, C> start,
            RunWriter log,
            Markets.Listener clock) {
        number = start.number();
        this.log = log;
        this.clock = clock;

        game = plannedGame.game();
        market = start.market();
        self = context.getSelf();
        snapshotEvery = plannedGame.snapshotEvery();
        stages = game.stages();
        state = start;
        for (int firm = 1; firm <= game.firms(); firm++) {
            firms.add(context.spawn(
                    AgentActor.firm(start.firms().get(firm - 1), firm, context.getSelf()),
                    "firm-" + firm,
                    DispatcherSelector.sameAsParent()));
        }
        for (C cohort : start.cohorts()) {
            int index = cohorts.size();
            cohorts.add(context.spawn(
                    AgentActor.cohort(cohort, index + 1, context.getSelf()),
                    "cohort-" + (index + 1),
                    DispatcherSelector.sameAsParent()));
        }
    }

    @Override
    public Behavior<Command<M>> receive(TypedActorContext<Command<M>> context, Command<M> command) {
        try {
            if (command instanceof Play<M> play) {
                granted.add(play);
            } else if (command instanceof Answer<M> answer) {
                answers.put(answer.index(), answer.move());
                awaited--;
            } else if (command instanceof SnapshotDue<M> due) {
                whenLogged(
                        log.writeSnapshot(due.state()),
                        () -> clock.logged(number, due.state().tick()));
            } else if (command instanceof AgentFailed<M> agent) {
                return fail(", " + agent.agent(), agent.cause());
            }
            while (!failed && awaited == 0 && (playing || !granted.isEmpty())) {
                step();
            }
            return this;
        } catch (RuntimeException | Error e) {
            return fail("", e);
        }
    }

    @Override
    public Behavior<Command<M>> receiveSignal(TypedActorContext<Command<M>> context, akka.actor.typed.Signal signal) {
        return Behaviors.unhandled();
    }

    /** For other threads, which read its fields as they find them: a market that is stuck does not change. */
    String doing() {
        int now = stage;
        if (!playing) {
            return "waits for the broker to take its rows";
        }
        Stage<M, F, C> current = stages.get(Math.min(now, stages.size() - 1));
        boolean oneFirm = awaited > 0 && current instanceof Stage.Firms<M, F, C, ?, ?> turn && turn.inTurn();
        return "is in the stage " + Spelling.quote(current.name()) + (oneFirm ? ", waiting for firm " + asked : "");
    }

    /** Settles what has been answered, and goes on to the next question, stage or tick. */
    private void step() {
        answers.values().forEach(move -> move.settle(market));
        answers.clear();
        if (!playing) {
            Play<M> play = granted.remove();
            tick = play.tick();
            stage = 0;
            playing = true;
            play.interventions().forEach(move -> move.settle(market));
        } else if (stage == stages.size()) {
            playing = false;
            write();
        } else if (ask(stages.get(stage))) {
            stage++;
        }
    }

    /** Plays a stage or puts its next question. It returns true when the stage has nothing more to ask. */
    private boolean ask(Stage<M, F, C> current) {
        if (current instanceof Stage.Nature<M, F, C> nature) {
            nature.play().accept(market, tick);
            return true;
        }
        if (current instanceof Stage.Learning<M, F, C> learning) {
            learning.play().accept(market, state.firms());
            return true;
        }
        int agents = current instanceof Stage.Firms<M, F, C, ?, ?> ? firms.size() : 1;
        if (asked == agents) {
            asked = 0;
            return true;
        }
        if (current instanceof Stage.Firms<M, F, C, ?, ?> turn) {
            while (asked < agents && (awaited == 0 || !turn.inTurn())) {
                askFirm(turn, ++asked);
            }
        } else if (current instanceof Stage.Consumers<M, F, C> crowd) {
            Stage.Decision<C, M> decision = crowd.prompt().apply(market);
            cohorts.forEach(cohort -> cohort.tell(decision));
            awaited = cohorts.size();
            asked = agents;
        }
        return false;
    }

    private void askFirm(Stage.Firms<M, F, C, ?, ?> turn, int firm) {
        try {
            Stage.Decision<F, M> decision = turn.ask(market, firm);
            if (decision == null) {
                return;
            }
            firms.get(firm - 1).tell(decision);
        } catch (RuntimeException e) {
            // A failure to work out what a firm sees names that firm too.
            self.tell(new AgentFailed<>("firm " + firm, e));
        }
        awaited++;
    }

    private void write() {
        CompletableFuture<Void> written = log.write(new MarketTick(number, tick, game.rows(market), state.outcomes()));
        if (tick % snapshotEvery == 0) {
            // Back through the mailbox, as the producer's thread acknowledges, and must never block on a write.
            SnapshotDue<M> due = new SnapshotDue<>(new MarketTick(number, tick, state.save(), new double[0]));
            whenLogged(written, () -> self.tell(due));
        } else {
            int played = tick;
            whenLogged(written, () -> clock.logged(number, played));
        }
    }

    private void whenLogged(CompletableFuture<Void> written, Runnable next) {
        CompletableFuture<?> unused = written.whenComplete((nothing, failure) -> {
            if (failure == null) {
                next.run();
            } else {
                clock.broke(failure);
            }
        });
    }

    private Behavior<Command<M>> fail(String agent, Throwable cause) {
        String who = (stage < stages.size() ? stages.get(stage).name() : "its rows") + agent;
        if (!failed) {
            failed = true;
            clock.failed(tick, Failure.inGame(number, tick, who, cause));
        }
        return this;
    }
}
