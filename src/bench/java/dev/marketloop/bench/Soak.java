package dev.marketloop.bench;

import dev.marketloop.Scrape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** An endless run at full speed, whose heap, threads and open files must stay flat in every process. */
final class Soak {
    /** The clock waits for no estimator, so this one must be quicker than the game, or the log could never be trimmed. */
    static final List<String> STUDY = List.of(
            "simulation.keep=1000",
            "simulation.consumers=10000",
            "parameters.fixed.const=7.3",
            "estimators=[{static: {window: 40}}]");

    private static final String LAG = "the estimator's lag in ticks";
    private static final List<String> SHAPES = List.of("single", "cluster");
    private static final int MOST_SAMPLES = 60;
    private static final int FEWEST_SAMPLES = 10;

    private Soak() {}

    /** The arguments, in any order, are a length in minutes, {@code single} or {@code cluster}, and any overrides. */
    static void run(List<String> arguments) {
        double minutes = arguments.stream()
                .filter(word -> !SHAPES.contains(word) && !word.contains("="))
                .mapToDouble(Soak::minutes)
                .findFirst()
                .orElse(30);
        List<String> study = Stream.of(
                        STUDY.stream(),
                        Stream.of("simulation.ticks=forever"),
                        arguments.stream().filter(word -> word.contains("=")))
                .flatMap(words -> words)
                .toList();
        List<String> chosen = SHAPES.stream().filter(arguments::contains).toList();
        for (String shape : chosen.isEmpty() ? SHAPES : chosen) {
            Rig.with(rig -> soak(rig, shape, minutes, study));
        }
    }

    private static double minutes(String word) {
        if (!word.matches("\\d+(\\.\\d+)?") || Double.parseDouble(word) == 0) {
            throw new IllegalArgumentException(
                    "'" + word + "' is no length; write soak [MINUTES] [single|cluster] [KEY=VALUE ...]");
        }
        return Double.parseDouble(word);
    }

    private static void soak(Rig rig, String shape, double minutes, List<String> study) {
        List<String> flags =
                shape.equals("cluster") ? rig.crew("worker", rig.serve(), 2).runFlags() : List.of();
        Child run = rig.run(shape, flags, study);
        int samples = (int) Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, 4 * minutes));
        Map<String, Series> flat = new LinkedHashMap<>();
        Map<String, Series> others = new LinkedHashMap<>();
        long start = System.nanoTime();
        double lastTick = 0;
        double lastSeconds = 0;
        for (int sample = 1; sample <= samples; sample++) {
            Bench.sleep(60 * minutes * sample / samples - Bench.secondsSince(start));
            Scrape scrape = run.scrape();
            double seconds = Bench.secondsSince(start);
            double tick = scrape.sum("marketloop_tick");
            for (Child child : rig.children()) {
                child.requireAlive();
                series(flat, child.name() + ", live heap in MB").add(seconds, child.liveHeap() / 1e6);
                series(flat, child.name() + ", threads").add(seconds, child.threads());
                series(flat, child.name() + ", open files").add(seconds, child.openFiles());
            }
            series(others, "ticks a second").add(seconds, (tick - lastTick) / (seconds - lastSeconds));
            series(others, LAG).add(seconds, scrape.sum("marketloop_estimator_lag_ticks"));
            series(others, "disk in MB").add(seconds, rig.disk() / 1e6);
            lastTick = tick;
            lastSeconds = seconds;
        }
        Bench.note(String.format(
                Locale.ROOT,
                "%s: %,.0f ticks in %.1f minutes, sampled %d times",
                shape,
                lastTick,
                lastSeconds / 60,
                samples));
        Bench.note(String.format(Locale.ROOT, "%-32s %9s %9s %9s %9s", "", "early", "late", "most", "an hour"));
        flat.forEach((what, series) -> series.print(what));
        others.forEach((what, series) -> series.print(what));
        flat.forEach((what, series) -> Bench.atMost(what + ", late over early", series.late() / series.early(), 1.1));
        Bench.atMost(LAG + ", late", series(others, LAG).late(), 1000);
    }

    private static Series series(Map<String, Series> all, String what) {
        return all.computeIfAbsent(what, key -> new Series());
    }

    /** The first fifth of the samples is the warm-up, the second is "early", and the last is "late". */
    private static final class Series {
        private final List<Double> times = new ArrayList<>();
        private final List<Double> values = new ArrayList<>();

        void add(double seconds, double value) {
            times.add(seconds);
            values.add(value);
        }

        double early() {
            return Bench.median(fifths(values, 1, 2));
        }

        double late() {
            return Bench.median(fifths(values, 4, 5));
        }

        void print(String what) {
            Bench.note(String.format(
                    Locale.ROOT,
                    "%-32s %9.1f %9.1f %9.1f %+9.1f",
                    what,
                    early(),
                    late(),
                    Collections.max(values),
                    3600 * slope()));
        }

        /** By least squares, after the warm-up. */
        private double slope() {
            double[] x = fifths(times, 1, 5);
            double[] y = fifths(values, 1, 5);
            double mean = Arrays.stream(x).average().orElseThrow();
            return IntStream.range(0, x.length)
                            .mapToDouble(k -> (x[k] - mean) * y[k])
                            .sum()
                    / Arrays.stream(x).map(t -> (t - mean) * (t - mean)).sum();
        }

        private static double[] fifths(List<Double> all, int from, int to) {
            return all.subList(all.size() * from / 5, all.size() * to / 5).stream()
                    .mapToDouble(Double::doubleValue)
                    .toArray();
        }
    }
}
