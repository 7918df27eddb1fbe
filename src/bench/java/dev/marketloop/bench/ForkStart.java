package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleSupplier;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;

/** A whole {@code fork} of ten ticks at the end of a long run, against one at the end of a short run. */
final class ForkStart {
    /** Both lie as far past a snapshot, and so copy as many ticks. */
    private static final int SHORT = 2 * 256 + 100;

    private static final int LONG = 40 * 256 + 100;

    private ForkStart() {}

    static void run() {
        Map<String, String> environment = Bench.launcherWith("");
        AtomicInteger forks = new AtomicInteger();
        double[] seconds = Bench.inScratch(home -> {
            ToDoubleFunction<String> command = words -> {
                List<String> line =
                        new ArrayList<>(List.of(("./marketloop " + words + " --port 0 --home").split(" ", -1)));
                line.add(home.toString());
                long start = System.nanoTime();
                if (Bench.process(line, environment, printed -> {}) != 0) {
                    throw new IllegalStateException(words + " failed");
                }
                return Bench.secondsSince(start);
            };
            for (int ticks : new int[] {SHORT, LONG}) {
                double whole = command.applyAsDouble(
                        "run --name of-" + ticks + " --set simulation.ticks=" + ticks
                                + " --set simulation.markets=20 --set questions=[] --set estimators=[structural] --set estimators.structural.online=true");
                Bench.note("the run of " + ticks + " ticks took " + Decimals.rounded(whole, 3) + " s");
            }
            IntFunction<DoubleSupplier> fork = ticks -> () -> command.applyAsDouble("fork of-" + ticks + " --at "
                    + ticks + " --ticks " + (ticks + 10) + " --name fork-" + forks.incrementAndGet());
            return Bench.sideBySide(1, 5, fork.apply(SHORT), fork.apply(LONG));
        });
        Bench.note(
                "forks took " + Decimals.rounded(seconds[0], 3) + " s and " + Decimals.rounded(seconds[1], 3) + " s");
        Bench.atMost("a fork after " + LONG + " ticks over one after " + SHORT, seconds[1] / seconds[0], 1.2);
    }
}
