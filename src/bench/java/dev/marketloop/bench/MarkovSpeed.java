package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Whole live runs of the default scenario with three firms, which look ahead or do not. */
final class MarkovSpeed {
    private static final String PATIENT = "simulation.policies={all: {markov: 0.9}}";
    private static final String TWO_STEPS = "estimators=[{structural: {steps: 2}}]";

    private MarkovSpeed() {}

    static void run() {
        double[] seconds = Bench.sideBySide(
                1,
                3,
                () -> time(TWO_STEPS),
                () -> time(TWO_STEPS, PATIENT),
                () -> time("estimators=[{structural: {discount: 0.9}}]", PATIENT));
        Bench.note("with nash firms: " + Decimals.rounded(seconds[0], 3) + " s");
        Bench.atMost("a live run with three markov firms, over one with nash firms", seconds[1] / seconds[0], 3);
        Bench.atMost("the same, when 'structural' also has a discount", seconds[2] / seconds[0], 3);
    }

    private static double time(String... overrides) {
        List<String> command = Stream.concat(
                        Stream.of("./marketloop", "run", "oligopoly", "--port", "0"),
                        Stream.concat(
                                        Stream.of("simulation.firms=3", "parameters.utility.stay=2", "questions=[]"),
                                        Stream.of(overrides))
                                .flatMap(one -> Stream.of("--set", one)))
                .toList();
        return Bench.inScratch(home -> {
            long start = System.nanoTime();
            StringBuilder said = new StringBuilder();
            if (Bench.process(command, Map.of("MARKETLOOP_HOME", home.toString()), said::append) != 0) {
                throw new IllegalStateException(command + " failed: " + said);
            }
            return Bench.secondsSince(start);
        });
    }
}
