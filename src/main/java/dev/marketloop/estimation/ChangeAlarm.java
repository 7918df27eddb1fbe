package dev.marketloop.estimation;

import dev.marketloop.table.Memo;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Fires when recent ticks disagree with earlier ones. A tick's innovation is its standardised effect on an estimate.
 * While the truth is constant, these are independent standard normals, so their recent sums stay small. The threshold spends 5% over all ticks,
 * spans and parameters together.
 */
final class ChangeAlarm {
    /** Estimates from fewer ticks than this are too rough for their innovations to be normal. */
    static final int FIRST_TICKS = 10;

    private static final int[] SPANS = {4, 8, 16, 32};
    private static final int LONGEST = 32;
    /** One rare event can give a tick a huge innovation, so it takes several ticks that agree to raise the alarm. */
    private static final double CLIP = 3;

    private static final int MOST_CHANGES = 100;

    /** The latest tick first. */
    private final Deque<double[]> innovations = new ArrayDeque<>();

    private List<Watch.Change> changes = List.of();
    private long looks;
    private int quiet = LONGEST;

    /** Takes one tick's innovations, in standard deviations, on the first of these parameters. */
    void observe(int tick, List<String> names, double[] innovation) {
        innovations.addFirst(innovation);
        if (innovations.size() > LONGEST) {
            innovations.removeLast();
        }
        double threshold = ConfidenceSequence.quantile(
                ConfidenceSequence.LEVEL * ConfidenceSequence.share(++looks) / (SPANS.length * innovation.length));
        int culprit = -1;
        double strongest = 0;
        for (int k = 0; k < innovation.length; k++) {
            double clipped = 0;
            double whole = 0;
            int span = 0;
            for (double[] earlier : innovations) {
                double value = k < earlier.length ? earlier[k] : 0;
                clipped += Math.max(-CLIP, Math.min(CLIP, value));
                whole += value;
                double root = Math.sqrt(++span);
                // Clipping makes many parameters tie, so the unclipped sum names the one that moved most.
                if (Arrays.binarySearch(SPANS, span) >= 0
                        && Math.abs(clipped) > threshold * root
                        && Math.abs(whole) / root > strongest) {
                    strongest = Math.abs(whole) / root;
                    culprit = k;
                }
            }
        }
        if (culprit >= 0 && !firing()) {
            changes = Stream.concat(
                            changes.stream().skip(changes.size() / MOST_CHANGES),
                            Stream.of(new Watch.Change(tick, names.get(culprit))))
                    .toList();
        }
        quiet = culprit >= 0 ? 0 : Math.min(LONGEST, quiet + 1);
    }

    /** It stays on until the longest span has passed with no signal, so that one change gives one alarm. */
    boolean firing() {
        return quiet < LONGEST;
    }

    List<Watch.Change> changes() {
        return changes;
    }

    void save(Memo memo) {
        memo.put("alarm", (double) looks, quiet)
                .put(
                        "pull lengths",
                        innovations.stream()
                                .mapToDouble(innovation -> innovation.length)
                                .toArray())
                .put(
                        "pulls",
                        innovations.stream().flatMapToDouble(Arrays::stream).toArray())
                .put(
                        "change ticks",
                        changes.stream().mapToDouble(Watch.Change::tick).toArray())
                .put(
                        "change parameters",
                        changes.stream().map(Watch.Change::parameter).toList());
    }

    void restore(Memo memo) {
        looks = (long) memo.numbers("alarm")[0];
        quiet = (int) memo.numbers("alarm")[1];
        double[] all = memo.numbers("pulls");
        int at = 0;
        for (double length : memo.numbers("pull lengths")) {
            innovations.addLast(Arrays.copyOfRange(all, at, at + (int) length));
            at += (int) length;
        }
        double[] ticks = memo.numbers("change ticks");
        List<String> names = memo.words("change parameters");
        changes = IntStream.range(0, ticks.length)
                .mapToObj(i -> new Watch.Change((int) ticks[i], names.get(i)))
                .toList();
    }
}
