package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import dev.marketloop.log.broker.EmbeddedBroker;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** From launch to the first estimate, against a process that only starts the broker. */
public final class StartUp {
    private StartUp() {}

    /** The bare broker: it starts on the given folder, says so, and ends. */
    public static void main(String[] arguments) {
        EmbeddedBroker.start(Path.of(arguments[0]));
        System.out.println("ready");
        Runtime.getRuntime().halt(0);
    }

    static void run() {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        double[] seconds = Bench.sideBySide(
                1,
                5,
                () -> until(
                        "ready",
                        home -> List.of(
                                java,
                                "-XX:+UseParallelGC",
                                "-cp",
                                System.getProperty("java.class.path"),
                                StartUp.class.getName(),
                                home)),
                () -> firstEstimate("off"),
                () -> firstEstimate("background"));
        Bench.note("bare broker " + Decimals.rounded(seconds[0], 3) + " s, first estimate "
                + Decimals.rounded(seconds[1], 3) + " s, and " + Decimals.rounded(seconds[2], 3)
                + " s with class-data sharing");
        Bench.atMost(
                "first estimate over the bare broker's start, neither with a class archive",
                seconds[1] / seconds[0],
                2);
    }

    private static double firstEstimate(String sharing) {
        return until(
                "utility.price=",
                home -> List.of(
                        "env",
                        "MARKETLOOP_SHARING=" + sharing,
                        "./marketloop",
                        "run",
                        "--port",
                        "0",
                        "--home",
                        home,
                        "--set",
                        "questions=[]"));
    }

    private static double until(String text, Function<String, List<String>> command) {
        return Bench.inScratch(home -> {
            long start = System.nanoTime();
            List<Double> seen = new ArrayList<>();
            Bench.process(command.apply(home.toString()), Map.of(), line -> {
                if (line.contains(text)) {
                    seen.add(Bench.secondsSince(start));
                }
            });
            return seen.get(0);
        });
    }
}
