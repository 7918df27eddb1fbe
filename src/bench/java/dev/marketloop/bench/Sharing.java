package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Whole small commands with the launcher's class archives, against the same with only the JDK's. */
final class Sharing {
    private Sharing() {}

    static void run() {
        Bench.process(List.of("./marketloop", "--version"), Map.of("MARKETLOOP_SHARING", "wait"), Bench::note);
        compare("fit examples/fit-then-play/fit.yaml");
        compare("solve merger --set simulation.markets=5");
        compare("run --port 0 --set simulation.ticks=5 --set questions=[]");
    }

    private static void compare(String command) {
        double[] seconds = Bench.sideBySide(1, 5, () -> time(command, "off"), () -> time(command, "background"));
        Bench.note(command + ": " + Decimals.rounded(seconds[0], 3) + " s without, " + Decimals.rounded(seconds[1], 3)
                + " s with");
        Bench.atMost("its time with class-data sharing, over that without", seconds[1] / seconds[0], 1);
    }

    private static double time(String command, String sharing) {
        return Bench.inScratch(home -> {
            long start = System.nanoTime();
            StringBuilder said = new StringBuilder();
            int code = Bench.process(
                    Stream.of(("./marketloop " + command).split(" ")).toList(),
                    Map.of("MARKETLOOP_SHARING", sharing, "MARKETLOOP_HOME", home.toString()),
                    said::append);
            if (code != 0) {
                throw new IllegalStateException(command + " failed: " + said);
            }
            return Bench.secondsSince(start);
        });
    }
}
