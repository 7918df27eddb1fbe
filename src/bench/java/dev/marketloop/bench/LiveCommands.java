package dev.marketloop.bench;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Whole commands of the live path, each in a cold JVM, beside a NumPy program that only plays the default game. */
final class LiveCommands {
    private static final Pattern RATE = Pattern.compile("([\\d,]+) consumer decisions per second");
    private static final double DECISIONS_A_TICK = 100 * 2000;

    /** GNU time prints the peak resident memory last, in kB. */
    private static final List<String> MEASURED = List.of("/usr/bin/time", "-f", "%M");

    private LiveCommands() {}

    static void run() {
        List<Double> peaks = new ArrayList<>();
        double[] seconds = Bench.inScratch(home -> {
            seconds(home, new ArrayList<>(), "run --name kept --port 0");
            String alone = " --port 0 --set questions=[]";
            String ticks = "run" + alone + " --set estimators=[static] --set simulation.ticks=";
            return Bench.sideBySide(
                    0,
                    3,
                    LiveCommands::numpyTick,
                    () -> seconds(home, new ArrayList<>(), ticks + 100),
                    () -> seconds(home, new ArrayList<>(), ticks + 1100),
                    () -> seconds(home, peaks, "run --port 0"),
                    () -> seconds(home, new ArrayList<>(), "replay kept" + alone),
                    () -> seconds(home, new ArrayList<>(), "runs"),
                    () -> seconds(home, new ArrayList<>(), "--version"));
        });
        double numpy = 200 * seconds[0];
        Bench.note(String.format(
                Locale.ROOT,
                "seconds: NumPy %.2f; static with 100 and 1,100 ticks %.2f and %.2f; run %.2f; replay %.2f; runs %.2f; --version %.2f",
                numpy,
                seconds[1],
                seconds[2],
                seconds[3],
                seconds[4],
                seconds[5],
                seconds[6]));
        Bench.atLeast(
                "run with static, ticks 100 to 1,100, over NumPy's rate",
                1000 * seconds[0] / (seconds[2] - seconds[1]),
                2);
        Bench.atMost("the default run over NumPy's time", seconds[3] / numpy, 5);
        Bench.atMost(
                "its peak memory in MB",
                Bench.median(peaks.stream().mapToDouble(kB -> kB / 1024).toArray()),
                600);
        Bench.atMost("its replay with no questions over NumPy's time", seconds[4] / numpy, 3);
        Bench.atMost("runs over --version", seconds[5] / seconds[6], 3);
    }

    /** NumPy's seconds for one tick of the default game. */
    static double numpyTick() {
        StringBuilder said = new StringBuilder();
        Bench.process(List.of(Bench.PYTHON, "src/bench/baselines/oligopoly_numpy.py"), Map.of(), said::append);
        Matcher rate = RATE.matcher(said);
        if (!rate.find()) {
            throw new IllegalStateException("set PEER_PYTHON to a Python with NumPy: " + said);
        }
        return DECISIONS_A_TICK / Double.parseDouble(rate.group(1).replace(",", ""));
    }

    private static double seconds(Path home, List<Double> peaks, String words) {
        List<String> command = Stream.of(MEASURED.stream(), Stream.of(("./marketloop " + words).split(" ")))
                .flatMap(part -> part)
                .toList();
        List<String> lines = new ArrayList<>();
        long start = System.nanoTime();
        if (Bench.process(command, Map.of("MARKETLOOP_HOME", home.toString()), lines::add) != 0) {
            throw new IllegalStateException(words + " failed: " + lines);
        }
        peaks.add(Double.valueOf(lines.get(lines.size() - 1)));
        return Bench.secondsSince(start);
    }
}
