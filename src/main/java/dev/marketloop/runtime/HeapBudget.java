package dev.marketloop.runtime;

import dev.marketloop.estimation.Tracker;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Grant;
import dev.marketloop.model.Game;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Playbook;
import dev.marketloop.study.EstimatorChoice;
import java.util.List;
import java.util.Locale;

/** Refuses, before it starts, a run that the heap could not hold. */
final class HeapBudget {
    private static final double MEGABYTE = 1 << 20;
    /** The broker, its clients, the actor system and the meters. */
    private static final double FIXED_BYTES = 100 * MEGABYTE;

    private static final double ACTOR_BYTES = 600;
    /** What a market's tick costs in a reader beyond its cells. */
    private static final double RECORD_BYTES = 600;
    /** A kept row, with its share of a fit. */
    private static final double ROW_BYTES = 200;
    /** The collector needs room to work in. */
    private static final double HEADROOM = 1.1;

    private HeapBudget() {}

    static double bytesNeeded(Playbook<?, ?, ?> playbook, List<EstimatorChoice> estimators) {
        Game<?, ?, ?> game = playbook.game();
        Game.Footprint footprint = game.footprint();
        double cohorts = Math.ceil((double) game.consumers() / playbook.plan().cohort());
        double perMarket = footprint.state() + ACTOR_BYTES * (1 + game.firms() + cohorts);

        double ticks = playbook.plan().ticks().orElse(Plan.MOST_TICKS);
        // A snapshot takes an int for each consumer, and is copied on its way to the broker.
        perMarket += ticks >= playbook.snapshotEvery() ? footprint.state() + 7.0 * game.consumers() : 0;
        // Each reader holds the open ticks encoded, at about half their size, and one tick decoded twice over.
        perMarket +=
                (estimators.size() + 1) * (Math.min(ticks, Grant.LEAD) / 2 + 2) * (footprint.rows() + RECORD_BYTES);
        double slowWarmUps = 0;
        for (EstimatorChoice choice : estimators) {
            slowWarmUps += choice.online() ? Tracker.WARMUP_ROWS * ROW_BYTES : 0;
            double kept = Math.min(
                    ticks,
                    choice.online()
                            ? choice.warmup()
                            : choice.window() > 0 ? choice.window() : choice.condensed() ? Grant.LEAD : ticks);
            // A window holds its ticks apart as well as stacked.
            perMarket += kept
                    * footprint.rows()
                    * ((choice.keepsEverything() ? 1 : 2) + choice.estimator().workspace());
        }
        return HEADROOM * (FIXED_BYTES + slowWarmUps + perMarket * game.markets());
    }

    static void check(Playbook<?, ?, ?> playbook, List<EstimatorChoice> estimators) {
        boolean grows = estimators.stream().anyMatch(EstimatorChoice::keepsEverything);
        require(
                playbook.plan().setting(),
                bytesNeeded(playbook, estimators),
                grows ? "give the estimators 'online: true' or a 'window', " : "");
    }

    static void require(Setting place, double bytes, String otherRemedy) {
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
