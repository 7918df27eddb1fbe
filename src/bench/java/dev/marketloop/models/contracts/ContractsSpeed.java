package dev.marketloop.models.contracts;

import dev.marketloop.bench.Bench;
import dev.marketloop.bench.WholeFit;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.DynamicInversion;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Forecast;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.models.contracts.game.ContractsEconomy;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;

/** The benchmarks of the contracts model. */
public final class ContractsSpeed {
    private static final double[] DAMPINGS = {1, 0.7, 0.5, 0.35, 0.25, 0.2, 0.15, 0.1, 0.05};
    private static final int MOST_PLAIN_PASSES = 20_000;
    /** The values of α that a fit of this market might try in turn. */
    private static final double[] TRIALS = {4, 6.5, 7.8, 8.1, 8.16};

    private ContractsSpeed() {}

    public static void passes() {
        double[] seconds = Bench.sideBySide(3, 9, pass(offers(20), 50), pass(offers(200), 5));
        Bench.atMost("time for a pass with ten times the products", seconds[1] / seconds[0], 12);
        Bench.note(String.format(
                Locale.ROOT, "%.2f ms for 100 products, and %.1f ms for 1,000", 1e3 * seconds[0], 1e3 * seconds[1]));
    }

    public static void inversion() {
        Offers offers = offers(4);
        double[] shares =
                offers.grid().gather(Flows.of(offers, tastes(8.163), false).get(0).share);
        double[] delta = DynamicInversion.guess(offers, tastes(TRIALS[0]), shares);
        int mixed = 0;
        for (double alpha : TRIALS) {
            DynamicInversion found = DynamicInversion.of(offers, tastes(alpha), shares, delta);
            if (!found.solved()) {
                throw new IllegalStateException("the inversion failed at " + alpha);
            }
            delta = found.delta();
            mixed += found.passes();
        }
        int best = MOST_PLAIN_PASSES;
        double bestDamping = Double.NaN;
        for (double damping : DAMPINGS) {
            int passes = plain(offers, shares, damping, best);
            bestDamping = passes < best ? damping : bestDamping;
            best = Math.min(best, passes);
        }
        Bench.atLeast("passes of the best plain damped inversion over the accelerated one's", (double) best / mixed, 3);
        Bench.note(String.format(Locale.ROOT, "%d passes against %d, damped by %s", mixed, best, bestDamping));
    }

    public static void full() {
        String text = text(205, 5_000_000);
        Bench.atMost(
                "seconds for 5 carriers, 16 ticks and 16,400 rows in 1 GB",
                WholeFit.seconds(text, Bench.rows(study(text)), "1g", 0, 1),
                60);
    }

    private static int plain(Offers offers, double[] shares, double damping, int most) {
        double[] delta = DynamicInversion.guess(offers, tastes(TRIALS[0]), shares);
        int passes = 0;
        for (double alpha : TRIALS) {
            double gap = 1;
            for (; gap > DynamicInversion.TOLERANCE && passes < most; passes++) {
                double[] gaps = DynamicInversion.gaps(
                        Flows.of(
                                offers.withDelta(
                                        Forecast.of(offers.grid(), delta, true).path()),
                                tastes(alpha),
                                false),
                        shares);
                gap = Matrices.largest(gaps);
                delta = Matrices.plus(delta, damping, gaps);
            }
            if (!(gap <= DynamicInversion.TOLERANCE)) {
                return most;
            }
        }
        return passes;
    }

    private static DoubleSupplier pass(Offers offers, int times) {
        return () -> {
            long start = System.nanoTime();
            double sum = IntStream.range(0, times)
                    .mapToDouble(i -> Flows.of(offers, tastes(8.163), false).get(0).share[0])
                    .sum();
            return sum > 0 ? Bench.secondsSince(start) / times : Double.NaN;
        };
    }

    private static Offers offers(int handsets) {
        Study study = study(text(handsets, 1));
        ContractsEconomy economy =
                new ContractsEconomy(ContractsTerms.parse(study.source().get("spec")), study.plan());
        return Offers.of(
                economy.terms,
                economy.grid,
                economy.delta(1, study.parameters()),
                economy.fee(1),
                economy.handsetPrice(1),
                economy.etf());
    }

    /** The level falls as products multiply, which keeps churn and coverage near the paper's. */
    private static String text(int handsets, int consumers) {
        return String.format(Locale.ROOT, """
            model: contracts
            spec: {utility: [quality], effects: [handset, carrier*tick], instruments: [wage, parts], horizon: 60}
            parameters: {utility.price: -8.163, utility.const: %s, utility.quality: 0.15}
            simulation:
              {markets: 1, firms: 5, handsets: %d, consumers: %d, ticks: 16, etf: 0.45,
               covariates: {quality: {normal: [0, 1]}, wage: {normal: [0, 1], per: firm}, parts: {normal: [0, 1]}}}
            estimators: [gmm]
            """, 3 - 0.3 * Math.log(handsets / 4.0), handsets, consumers);
    }

    private static Study study(String text) {
        return Study.parse(text, "study", Path.of(""), List.of());
    }

    private static List<ConsumerType> tastes(double alpha) {
        return List.of(new ConsumerType(1, alpha, 0));
    }
}
