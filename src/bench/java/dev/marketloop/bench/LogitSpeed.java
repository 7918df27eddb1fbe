package dev.marketloop.bench;

import dev.marketloop.econometrics.likelihood.ConditionalLogit;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.Random;
import java.util.stream.IntStream;

/** The logit likelihood on one thread, against the one {@code exp} for each alternative that it cannot do without. */
final class LogitSpeed {
    private static final int SITUATIONS = 16_384;
    private static final int ALTERNATIVES = 4;
    private static final int ROWS = SITUATIONS * ALTERNATIVES;
    private static final double[] COEFFICIENTS = {-1, 0.5, 0.3, -0.2, 0.1};

    private LogitSpeed() {}

    static void run() {
        Random random = new Random(1);
        ConditionalLogit logit = new ConditionalLogit(
                COEFFICIENTS.length,
                IntStream.rangeClosed(0, SITUATIONS).map(s -> s * ALTERNATIVES).toArray(),
                random.doubles((long) ROWS * COEFFICIENTS.length).toArray(),
                IntStream.range(0, ROWS)
                        .mapToDouble(row -> row % ALTERNATIVES == 0 ? 1 : 0)
                        .toArray());
        double[] utilities = random.doubles(1024, -3, 0).toArray();
        double[] work = new double[utilities.length];
        double[] seconds = Bench.sideBySide(
                5,
                9,
                () -> seconds(() -> logit.at(COEFFICIENTS, Workers.ALONE)),
                () -> seconds(() -> {
                    for (int done = 0; done < ROWS; done += work.length) {
                        Lanes.exp(work, utilities);
                    }
                }));
        Bench.share("the logit likelihood, with its gradient and Hessian, over vectorised exp", seconds[1], seconds[0]);
        Bench.atLeast("that ratio", seconds[1] / seconds[0], 0.15);
    }

    private static double seconds(Runnable pass) {
        int passes = 50;
        long start = System.nanoTime();
        for (int i = 0; i < passes; i++) {
            pass.run();
        }
        return Bench.secondsSince(start) / passes / ROWS;
    }
}
