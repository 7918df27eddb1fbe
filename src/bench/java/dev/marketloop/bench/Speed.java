package dev.marketloop.bench;

import dev.marketloop.Marketloop;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.Decimals;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.EmbeddedBroker;
import dev.marketloop.model.Game;
import dev.marketloop.model.Progress;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/** Rates of play and of estimation, all in one warm JVM. */
final class Speed {
    private static @Nullable Connection broker;

    private Speed() {}

    /** One embedded broker serves all the live runs, as a new one would undo the JIT's warm-up each time. */
    static void withBroker(Runnable section) {
        Bench.inScratch(home -> {
            try (EmbeddedBroker embedded = EmbeddedBroker.start(home)) {
                broker = embedded.connection();
                section.run();
                return true;
            }
        });
    }

    static void plainLoop() {
        Study study = Bench.scenario();
        double[] seconds = Bench.sideBySide(4, 5, () -> plain(study), LiveCommands::numpyTick);
        Bench.note("millions of decisions a second: " + millions(decisions(study) / seconds[0]));
        Bench.atLeast(
                "the warm plain loop over NumPy", study.plan().ticks().orElseThrow() * seconds[1] / seconds[0], 5);
    }

    static void largeMarkets() {
        Study study = Bench.scenario(
                "estimators=[structural]",
                "simulation.markets=20",
                "simulation.consumers=100000",
                "parameters.fixed.const=9.6");
        // The broker's and the clients' code runs too seldom in this study to be compiled, so a long thin one warms it.
        for (int round = 0; round < 3; round++) {
            live(Bench.scenario("estimators=[structural]", "simulation.markets=20", "simulation.ticks=4000"));
        }
        // The compiler takes a third of a core through the first dozen runs.
        double[] seconds = Bench.sideBySide(12, 7, () -> plain(study), () -> live(study));
        Bench.note("millions of decisions a second: plain loop " + millions(decisions(study) / seconds[0]) + ", live "
                + millions(decisions(study) / seconds[1]));
        Bench.atLeast("20 markets of 100,000, live with structural over the plain loop", seconds[0] / seconds[1], 0.7);
    }

    /** The ticks are played first, so that the fits do not share their core with the simulation. */
    static void refits() {
        for (String estimator : List.of("structural", "static")) {
            Study study = Bench.scenario("estimators=[" + estimator + "]");
            List<Tick> ticks = new ArrayList<>();
            PlainLoop.play(study.plannedGame(), Workers.ALONE, ticks::add);
            double ratio = Bench.sideBySide(3, 5, () -> {
                List<Update> updates = new Tracker(
                                study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE)
                        .follow(Flux.fromIterable(ticks))
                        .toStream()
                        .toList();
                return seconds(updates, false) / seconds(updates, true);
            })[0];
            Bench.atMost(estimator + ", all refits and updates over the final fit", ratio, 4);
        }
    }

    static void scaling() {
        Study base = Bench.scenario();
        Study markets = Bench.scenario("simulation.markets=1000");
        Study ticks = Bench.scenario("simulation.ticks=2000");
        double[] seconds = Bench.sideBySide(1, 3, () -> live(base), () -> live(markets), () -> live(ticks));
        Bench.note("the default scenario, live with both estimators: " + Decimals.rounded(seconds[0], 3) + " s");
        Bench.atMost("time for ten times the markets", seconds[1] / seconds[0], 12);
        Bench.atMost("time for ten times the ticks", seconds[2] / seconds[0], 12);
    }

    /** Seconds from the first grant to the last final fit. */
    static double live(Study study) {
        return live(study, new LiveRun.Listener() {});
    }

    static double live(Study study, LiveRun.Listener watcher) {
        return Bench.inScratch(folder -> {
            AtomicLong start = new AtomicLong();
            try (LiveRun run = Marketloop.run(
                    study,
                    RunOptions.in(folder)
                            .port(0)
                            .broker(Objects.requireNonNull(broker))
                            .threads(Bench.THREADS))) {
                Result result = run.play(new LiveRun.Listener() {
                    @Override
                    public void started(String name, RunFolder.Contact contact, RunView view) {
                        start.set(System.nanoTime());
                        watcher.started(name, contact, view);
                    }

                    @Override
                    public void updated(Update update) {
                        watcher.updated(update);
                    }
                });
                if (result.exitCode() != 0) {
                    throw new IllegalStateException(Json.pretty(result.toValue()));
                }
                return Bench.secondsSince(start.get());
            }
        });
    }

    static Connection broker() {
        return Objects.requireNonNull(broker);
    }

    /** Rows are built and fingerprinted, as in a live run. */
    private static double plain(Study study) {
        try (Workers workers = new Workers(Bench.THREADS)) {
            long start = System.nanoTime();
            PlainLoop.play(study.plannedGame(), workers, new Fingerprint()::add);
            return Bench.secondsSince(start);
        }
    }

    private static double seconds(List<Update> updates, boolean last) {
        return updates.stream()
                .filter(update -> update.last() == last)
                .mapToDouble(update -> (double) update.nanos() / 1e9)
                .sum();
    }

    private static double decisions(Study study) {
        Game<?, ?, ?> game = study.plannedGame().game();
        return (double) game.markets() * game.consumers() * study.plan().ticks().orElseThrow();
    }

    private static String millions(double rate) {
        return Decimals.rounded(rate / 1e6, 3);
    }
}
