package dev.marketloop.estimation;

import dev.marketloop.econometrics.inference.AlphaSpending;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Memo;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Fires when recent ticks disagree with earlier ones, and dates the change. A tick's innovation is its standardised effect on an
 * estimate. While the truth is constant, these are independent standard normals, so their recent sums stay small. The threshold
 * spends 5% over all ticks, spans and parameters together.
 */
final class ChangeAlarm {
    /** Estimates from fewer ticks than this are too rough for their innovations to be normal. */
    private static final int FIRST_TICKS = 10;

    private static final int[] SPANS = {4, 8, 16, 32, 64, 128};
    static final int LONGEST = 128;
    /** It stays on until this many ticks have passed with no signal. */
    private static final int QUIET = 32;
    /** One rare event can give a tick a huge innovation, so it takes several ticks that agree to raise the alarm. */
    private static final double CLIP = 3;
    /** An innovation this large is a change or an outlier. */
    private static final double SUSPECT = 10;

    /** A difference between ticks counts as at most this many times the median one. */
    private static final double MOST_MEDIANS = 4;

    private static final int MOST_CHANGES = 100;

    /** One tick's innovations in standard deviations, for the first of the names that come with it. */
    record Innovation(int tick, double[] values) {
        double at(int k) {
            return k < values.length ? values[k] : 0;
        }
    }

    /** Whether a new regime starts at each alarm. If none does, one change goes on signalling, and must give only one alarm. */
    private final boolean restarts;

    /** The latest tick first. */
    private final Deque<Innovation> innovations = new ArrayDeque<>();

    private List<Monitoring.Change> changes = List.of();
    private long looks;
    private int quiet = QUIET;

    ChangeAlarm(boolean restarts) {
        this.restarts = restarts;
    }

    static boolean canFire(int tick, int began) {
        return tick - began >= FIRST_TICKS;
    }

    /** Takes the next tick of a regime that began at {@code began}, and returns the change if the alarm goes off. */
    Optional<Monitoring.Change> observe(Innovation next, List<String> names, int began) {
        innovations.addFirst(next);
        if (innovations.size() > LONGEST) {
            innovations.removeLast();
        }
        int culprit = canFire(next.tick, began) ? culprit(began + FIRST_TICKS) : -1;
        Optional<Monitoring.Change> change = culprit >= 0 && (restarts || !firing())
                ? Optional.of(new Monitoring.Change(next.tick, names.get(culprit), likeliestTick(culprit)))
                : Optional.empty();
        change.ifPresent(found ->
                changes = Stream.concat(changes.stream().skip(changes.size() / MOST_CHANGES), Stream.of(found))
                        .toList());
        quiet = culprit >= 0 ? 0 : Math.min(QUIET, quiet + 1);
        return change;
    }

    /** The parameter whose recent innovations are furthest beyond the threshold, or -1. */
    private int culprit(int firstTested) {
        int count = innovations.element().values.length;
        looks++;
        double level = ConfidenceSequence.LEVEL * AlphaSpending.share(looks) / (SPANS.length * count);
        // A long span changes little from tick to tick, so it is tried less often, and spends that much more each time.
        double[] thresholds = Arrays.stream(SPANS)
                .map(span -> span / SPANS[0])
                .mapToDouble(every ->
                        looks % every == 0 ? ConfidenceSequence.quantile(every * level) : Double.POSITIVE_INFINITY)
                .toArray();
        int culprit = -1;
        double strongest = 0;
        for (int k = 0; k < count; k++) {
            // The spread costs a sort, and can only weaken a signal.
            double strength =
                    strength(k, 1, thresholds, firstTested) > 0 ? strength(k, spread(k), thresholds, firstTested) : 0;
            if (strength > strongest) {
                strongest = strength;
                culprit = k;
            }
        }
        return culprit;
    }

    /** 0 unless some span's sum is beyond the threshold. Clipping makes many parameters tie, so this is the unclipped sum. */
    private double strength(int k, double spread, double[] thresholds, int firstTested) {
        double strongest = 0;
        double clipped = 0;
        double whole = 0;
        int span = 0;
        for (Innovation earlier : innovations) {
            if (earlier.tick < firstTested) {
                break;
            }
            clipped += Math.max(-CLIP, Math.min(CLIP, earlier.at(k) / spread));
            whole += earlier.at(k);
            int at = Arrays.binarySearch(SPANS, ++span);
            if (at >= 0 && Math.abs(clipped) > thresholds[at] * Math.sqrt(span)) {
                strongest = Math.max(strongest, Math.abs(whole) / Math.sqrt(span));
            }
        }
        return strongest;
    }

    /**
     * The innovations' standard deviation, which exceeds 1 if a tick's rows share a shock. It comes from successive differences,
     * which a change hardly moves. Few ticks measure the excess roughly, so it is taken two standard errors high.
     */
    private double spread(int k) {
        double[] values = each(innovations, one -> one.at(k));
        double[] steps = IntStream.range(1, values.length)
                .mapToDouble(i -> Math.abs(values[i] - values[i - 1]))
                .sorted()
                .toArray();
        double cap = MOST_MEDIANS * steps[steps.length / 2];
        Arrays.setAll(steps, i -> Math.min(cap, steps[i]));
        double measured = Math.sqrt(Matrices.dot(steps, steps) / (2 * steps.length));
        return 1 + Math.max(0, measured - 1) * (1 + 2 / Math.sqrt(steps.length));
    }

    /** The maximum-likelihood date of a shift in the innovations' mean. */
    private int likeliestTick(int k) {
        int likeliest = 0;
        double best = -1;
        double sum = 0;
        int span = 0;
        for (Innovation earlier : innovations) {
            sum += earlier.at(k);
            if (sum * sum / ++span > best) {
                best = sum * sum / span;
                likeliest = earlier.tick;
            }
        }
        return likeliest;
    }

    /** The first of the latest ticks that all disagree sharply with those before, if they are too few to raise the alarm. */
    OptionalInt suspectSince(int began) {
        return innovations.stream()
                .limit(SPANS[0] - 1)
                .takeWhile(one -> canFire(one.tick, began) && Matrices.largest(one.values) > SUSPECT)
                .mapToInt(Innovation::tick)
                .min();
    }

    /** The last tick that it has seen in this regime, or 0. */
    int lastTick() {
        return innovations.isEmpty() ? 0 : innovations.element().tick;
    }

    /** Forgets the old regime. The error budget is not renewed, so it holds for the whole run. */
    void restart() {
        innovations.clear();
    }

    boolean firing() {
        return quiet < QUIET;
    }

    List<Monitoring.Change> changes() {
        return changes;
    }

    void save(Memo memo) {
        memo.put("alarm", (double) looks, quiet)
                .put("pull lengths", each(innovations, one -> one.values.length))
                .put("pull ticks", each(innovations, Innovation::tick))
                .put(
                        "pulls",
                        innovations.stream()
                                .flatMapToDouble(one -> Arrays.stream(one.values))
                                .toArray())
                .put("change ticks", each(changes, Monitoring.Change::tick))
                .put("change dates", each(changes, Monitoring.Change::since))
                .put(
                        "change parameters",
                        changes.stream().map(Monitoring.Change::parameter).toList());
    }

    private static <T> double[] each(Collection<T> items, ToDoubleFunction<T> number) {
        return items.stream().mapToDouble(number).toArray();
    }

    /** The snapshots of version 0.1.0 have no dates. */
    void restore(Memo memo, int savedTick) {
        looks = (long) memo.numbers("alarm")[0];
        quiet = (int) memo.numbers("alarm")[1];
        boolean dated = memo.has("pull ticks");
        double[] lengths = memo.numbers("pull lengths");
        double[] pulled = dated ? memo.numbers("pull ticks") : new double[0];
        double[] all = memo.numbers("pulls");
        int at = 0;
        for (int i = 0; i < lengths.length; i++) {
            innovations.addLast(new Innovation(
                    dated ? (int) pulled[i] : savedTick - i, Arrays.copyOfRange(all, at, at + (int) lengths[i])));
            at += (int) lengths[i];
        }
        double[] ticks = memo.numbers("change ticks");
        double[] dates = dated ? memo.numbers("change dates") : ticks;
        List<String> names = memo.words("change parameters");
        changes = IntStream.range(0, ticks.length)
                .mapToObj(i -> new Monitoring.Change((int) ticks[i], names.get(i), (int) dates[i]))
                .toList();
    }
}
