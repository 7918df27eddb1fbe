package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Stage;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.live.LiveRunFactory;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Estimators and policies that throw or hang. */
@Timeout(120)
class UnrulyPartsTest {
    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.ticks=12", "simulation.markets=6", "estimators=[{unruly: {use: structural}}, static]");
    private final CompletableFuture<Boolean> released = new CompletableFuture<>();

    @AfterEach
    void release() {
        released.complete(true);
    }

    @Test
    void anEstimatorThatThrowsEndsAlone() {
        Followed run = Followed.of(LiveRunFactory.of(
                withThirdFit(STUDY, () -> {
                    throw new ArithmeticException("no luck");
                }),
                Fixtures.options(2)));
        assertThat(run.estimate("unruly").message()).containsPattern("it failed at tick \\d+: .*no luck");
        assertOthersWentOn(run);
    }

    @Test
    void anEstimatorThatLacksAClassEndsAlone() {
        Followed run = Followed.of(LiveRunFactory.of(
                withThirdFit(STUDY, () -> {
                    throw new NoClassDefFoundError("lost/Helper");
                }),
                Fixtures.options(2)));
        assertThat(run.estimate("unruly").message()).contains("lost/Helper");
        assertOthersWentOn(run);
    }

    @Test
    void aFullHeapInAReaderReachesTheCaller() {
        RunPlan plan = withThirdFit(STUDY, () -> {
            throw new OutOfMemoryError("pretended");
        });
        try (LiveRun run = LiveRunFactory.of(plan, Fixtures.options(2))) {
            assertThatThrownBy(run::result).isInstanceOf(OutOfMemoryError.class).hasMessage("pretended");
        }
    }

    @Test
    void anEstimatorThatHangsIsGivenUpAfterTheTimeoutAndAReplayFindsItsResult() {
        RunOptions options = Fixtures.options(2).givingUpAfter(Optional.of(Duration.ofSeconds(3)));
        Followed run = Followed.of(LiveRunFactory.of(withThirdFit(STUDY, released::join), options));
        assertThat(run.estimate("unruly").message()).containsPattern("it was given up at tick \\d+");
        assertOthersWentOn(run);
        assertThat(Followed.of(Marketloop.replay(Replay.of(options.name()), options.givingUpAfter(Optional.empty())))
                        .estimate("unruly")
                        .parameters())
                .isEqualTo(
                        Fixtures.fit(STUDY, Fixtures.rows(Fixtures.play(STUDY))).parameters());
    }

    @Test
    @Tag("slow")
    void anEstimatorThatHangsIsNamedAndASecondStopGivesItUp() {
        assertThat(stopTwiceWhenTold(withThirdFit(STUDY, released::join), "unruly has shown no progress")
                        .estimates()
                        .get("unruly")
                        .estimate()
                        .message())
                .contains("given up");
    }

    @Test
    @Tag("slow")
    void theClockNamesTheEstimatorThatItWaitsFor() {
        Result result = stopTwiceWhenTold(
                withThirdFit(STUDY.with(List.of("simulation.until={utility.price: 0.0001}")), released::join),
                "The clock waits for the first estimator");
        assertThat(result.run().ending().ticks()).isLessThan(12);
    }

    @Test
    void aPolicyThatThrowsStopsTheRunAndIsNamed() {
        Result result = Followed.of(LiveRunFactory.of(
                        withPolicy(() -> {
                            throw new ArithmeticException("no price");
                        }),
                        Fixtures.options(2)))
                .result();
        assertThat(result.exitCode()).isEqualTo(1);
        assertThat(result.run().ending().ticks()).isEqualTo(4);
        assertThat(result.run().ending().failure())
                .hasMessageMatching("market \\d, tick 5, haggling, firm 2: .*no price");
    }

    @Test
    @Tag("slow")
    void aPolicyThatHangsIsNamedAndASecondStopEndsTheRun() {
        Result result = stopTwiceWhenTold(withPolicy(released::join), "is in the stage 'haggling', waiting for firm 2");
        assertThat(result.exitCode()).isEqualTo(1);
        assertThat(result.run().ending().failure()).hasMessageContaining("stopped in mid-tick");
    }

    private static Result stopTwiceWhenTold(RunPlan plan, String words) {
        // A thread for each market, so that those which hang leave the others theirs.
        try (LiveRun run = LiveRunFactory.of(plan, Fixtures.options(8))) {
            return run.play(new LiveRun.Listener() {
                @Override
                public void noted(String note) {
                    if (note.contains(words)) {
                        run.stop();
                        run.stop();
                    }
                }
            });
        }
    }

    private static void assertOthersWentOn(Followed run) {
        List<Tick> ticks = Fixtures.play(STUDY);
        assertThat(run.result().exitCode()).isEqualTo(3);
        assertThat(run.estimate("unruly").parameters()).isEmpty();
        assertThat(run.result().run().fingerprint()).isEqualTo(Fixtures.fingerprint(ticks));
        assertThat(run.estimate("static").parameters())
                .isNotEmpty()
                .isEqualTo(Fixtures.fit(STUDY.with(List.of("estimators=[static]")), Fixtures.rows(ticks))
                        .parameters());
    }

    private static RunPlan withThirdFit(Study study, Runnable mischief) {
        RunPlan plan = RunPlan.of(study);
        EstimatorEntry first = plan.estimators().get(0);
        AtomicInteger fits = new AtomicInteger();
        Estimator unruly = altered(Estimator.class, first.estimator(), "fit", estimate -> {
            if (fits.incrementAndGet() == 3) {
                mischief.run();
            }
            return estimate;
        });
        return new RunPlan(
                study,
                plan.plannedGame(),
                List.of(
                        new EstimatorEntry(
                                first.name(), first.setting(), first.fitter().leadingTo(unruly), 0, 0, false, true),
                        plan.estimators().get(1)),
                List.of());
    }

    private static RunPlan withPolicy(Runnable mischief) {
        RunPlan plan = RunPlan.of(STUDY);
        return new RunPlan(STUDY, haggling(plan.plannedGame(), mischief), plan.estimators(), List.of());
    }

    /** Adds a stage in which firm 2 misbehaves in tick 5. */
    @SuppressWarnings("unchecked")
    private static <M, F, C> PlannedGame<M, F, C> haggling(PlannedGame<M, F, C> plannedGame, Runnable mischief) {
        Map<M, Integer> ticks = Collections.synchronizedMap(new IdentityHashMap<>());
        List<Stage<M, F, C>> stages = new ArrayList<>(plannedGame.game().stages());
        stages.add(new Stage.Nature<>("counting", ticks::put));
        stages.add(new Stage.Firms<>(
                "haggling",
                true,
                (market, number) -> number == 2 && ticks.get(market) == 5,
                (firm, due) -> {
                    if (due) {
                        mischief.run();
                    }
                    return due;
                },
                (market, number, action) -> {}));
        return new PlannedGame<M, F, C>(
                plannedGame.specification(),
                altered(Game.class, plannedGame.game(), "stages", own -> stages),
                plannedGame.plan(),
                plannedGame.parameters(),
                plannedGame.agents());
    }

    private static <T> T altered(Class<T> type, T inner, String name, UnaryOperator<Object> change) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    try {
                        Object result = method.invoke(inner, arguments);
                        return method.getName().equals(name) ? change.apply(result) : result;
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                }));
    }

    @Test
    void anEstimatorThatWasGivenUpDoesNotHoldBackTheTrimming() {
        RunOptions options = Fixtures.options(2).givingUpAfter(Optional.of(Duration.ofSeconds(3)));
        Study study = STUDY.with(List.of("simulation.ticks=120", "simulation.keep=10", "simulation.pace=40"));
        Followed.of(LiveRunFactory.of(withThirdFit(study, released::join), options));
        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            assertThat(new StoredRun(log, options.name()).firstTick()).isGreaterThan(40);
        }
    }
}
