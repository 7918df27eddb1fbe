package dev.marketloop.runtime;

import dev.marketloop.cluster.Capacity;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.input.Setting;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.Game;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.Locale;

/** Refuses, before it starts, a run that the heap could not hold. */
public final class HeapBudget {
    private static final double MEGABYTE = 1 << 20;
    /** The broker, its clients, the actor system and the meters. */
    private static final double FIXED_BYTES = 100 * MEGABYTE;

    private static final double INGEST_BYTES = 300 * MEGABYTE;

    private static final double ACTOR_BYTES = 600;
    /** What a market's tick costs in a reader beyond its cells. */
    private static final double RECORD_BYTES = 600;
    /** The rows that an online estimator may keep until it has warmed up, each with its share of a fit. */
    public static final double WARMUP_BYTES = Tracker.WARMUP_ROWS * 200.0;
    /** The collector needs room to work in. */
    private static final double HEADROOM = 1.1;

    private HeapBudget() {}

    /** How many estimators read the log, and those of them whose rows this process holds. */
    public record Readers(int count, List<EstimatorEntry> holding) {}

    public static void check(PlannedGame<?, ?, ?> plannedGame, List<EstimatorEntry> estimators) {
        check(plannedGame, new Readers(estimators.size(), estimators), true);
    }

    public static void check(PlannedGame<?, ?, ?> plannedGame, Readers readers, boolean markets) {
        Game<?, ?, ?> game = plannedGame.game();
        // Each reader holds the open ticks encoded, at about half their size, and one tick decoded twice over.
        double reading = (readers.count() + 1)
                * (Math.min(ticks(plannedGame), Grant.LEAD) / 2 + 2)
                * (game.footprint().rows() + RECORD_BYTES)
                * game.markets();
        boolean grows = readers.holding().stream().anyMatch(EstimatorEntry::keepsEverything);
        require(
                plannedGame.plan().setting(),
                HEADROOM
                        * (FIXED_BYTES
                                + reading
                                + (markets ? marketBytes(plannedGame) : 0)
                                + rowBytes(plannedGame, readers.holding())),
                grows ? "give the estimators 'online: true' or a 'window', " : "");
    }

    /** The bytes of decoded ticks that may wait for the estimators that lag. */
    public static double sharedTicks() {
        return Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 32.0);
    }

    /** The heap that each of a stream's estimators that keep every row may use. */
    public static double streamRoom(List<EstimatorEntry> estimators) {
        double heap = (double) Runtime.getRuntime().maxMemory();
        // Checking sent rows takes a memory of hashes and spellings, and the collector needs its young space.
        double free = Math.max(heap / 16, (heap - FIXED_BYTES - Math.min(heap / 3, INGEST_BYTES)) * 2 / 3);
        return free
                / (double) Math.max(
                        1,
                        estimators.stream()
                                .filter(EstimatorEntry::keepsEverything)
                                .count());
    }

    /** Whether this process could play every market, with half of its heap to spare. */
    public static boolean holdsMarkets(PlannedGame<?, ?, ?> plannedGame) {
        return FIXED_BYTES + marketBytes(plannedGame) < Runtime.getRuntime().maxMemory() / 2.0;
    }

    /** Whether the workers hold this estimator's rows. They must be able to read them from the log again at any time. */
    public static boolean workersHoldRows(EstimatorEntry choice, Study study, PlannedGame<?, ?, ?> game) {
        return choice.keepsEverything()
                && choice.fitter().marketSums().isPresent()
                && game.plan().keep() == 0
                && study.questions().stream()
                        .noneMatch(asked -> asked.estimator().equals(choice.name())
                                && asked.question().needsData());
    }

    /** Each worker's share goes by its threads. */
    public static void checkWorkers(
            Study study,
            PlannedGame<?, ?, ?> plannedGame,
            List<EstimatorEntry> estimators,
            boolean markets,
            List<Capacity> workers,
            String run) {
        int count = plannedGame.game().markets();
        double rows = rowBytes(
                plannedGame,
                estimators.stream()
                        .filter(choice -> workersHoldRows(choice, study, plannedGame))
                        .toList());
        int threads = workers.stream().mapToInt(Capacity::threads).sum();
        for (Capacity worker : workers) {
            double part = (double) worker.threads() / threads;
            double share = HEADROOM
                    * (FIXED_BYTES
                            + (markets ? marketBytes(plannedGame) * inWholes(part, count) : 0)
                            + rows * inWholes(part, Math.min(MarketSums.GROUPS, count)));
            if (share > worker.heapBytes()) {
                throw plannedGame
                        .plan()
                        .setting()
                        .refuse(
                                String.format(
                                        Locale.ROOT,
                                        "a worker's share of this study needs a heap of about %,.0f MB, and it has"
                                                + " %,.0f MB",
                                        share / MEGABYTE,
                                        (double) worker.heapBytes() / MEGABYTE),
                                "Add workers or raise their heaps with MARKETLOOP_JAVA_OPTS, and then "
                                        + (markets ? "resume " : "replay ") + run);
            }
        }
    }

    /** A worker holds whole markets, and whole groups of rows. */
    private static double inWholes(double part, int units) {
        return Math.ceil(part * units) / units;
    }

    private static double marketBytes(PlannedGame<?, ?, ?> plannedGame) {
        Game<?, ?, ?> game = plannedGame.game();
        double cohorts =
                Math.ceil((double) game.consumers() / plannedGame.plan().cohort());
        double perMarket = game.footprint().state() + ACTOR_BYTES * (1 + game.firms() + cohorts);
        // A snapshot takes an int for each consumer, and is copied on its way to the broker.
        perMarket += ticks(plannedGame) >= plannedGame.snapshotEvery()
                ? game.footprint().state() + 7.0 * game.consumers()
                : 0;
        return perMarket * game.markets();
    }

    private static double rowBytes(PlannedGame<?, ?, ?> plannedGame, List<EstimatorEntry> estimators) {
        double ticks = ticks(plannedGame);
        double bytes = 0;
        for (EstimatorEntry choice : estimators) {

            double kept = Math.min(
                    ticks,
                    choice.online()
                            ? choice.warmup()
                            : choice.window() > 0 ? choice.window() : choice.condensed() ? Grant.LEAD : ticks);
            // A window holds its ticks apart as well as stacked.
            double own = kept
                    * plannedGame.game().markets()
                    * plannedGame.game().footprint().rows()
                    * ((choice.keepsEverything() || choice.online() ? 1 : 2)
                            + choice.fitter().workspace());
            bytes += choice.online() ? Math.max(own, WARMUP_BYTES) : own;
        }
        return bytes;
    }

    private static double ticks(PlannedGame<?, ?, ?> plannedGame) {
        return plannedGame.plan().ticks().orElse(Plan.MOST_TICKS);
    }

    /** {@code otherRemedy} is empty, or a clause that ends in a comma and a space. */
    public static void require(Setting place, double bytes, String otherRemedy) {
        double needed = bytes / MEGABYTE;
        double heap = (double) Runtime.getRuntime().maxMemory() / MEGABYTE;
        if (needed > heap) {
            throw place.refuse(
                    String.format(
                            Locale.ROOT, "this study needs a heap of about %,.0f MB, and has %,.0f MB", needed, heap),
                    String.format(
                            Locale.ROOT,
                            "Set MARKETLOOP_JAVA_OPTS=-Xmx%.0fm, %sor make the simulation smaller",
                            Math.ceil(needed * 1.25),
                            otherRemedy));
        }
    }
}
