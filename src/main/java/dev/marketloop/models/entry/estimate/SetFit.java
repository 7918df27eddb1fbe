package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.econometrics.sets.Inequalities;
import dev.marketloop.econometrics.sets.SetSearch;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One search: the least Q, the set near it, and the confidence set. Points are in the search's coordinates. */
final class SetFit {
    private static final int MOST_RESTARTS = 3;
    private static final int STEPS = 100;
    private static final int COSTLY_STEPS = 25;
    private static final int COSTLY_END_STEPS = 8;

    /** The time budget in nanoseconds for points besides a set's ends, and the evaluations of Q that one point takes. */
    private static final double OUTLINE_BUDGET = 2e9;

    private static final double END_COST = 40;

    /** A set's points. The low end of parameter k is at 2k, and the high end after it. */
    record Outline(List<SetSearch.Found> points, double tolerance) {
        double[] end(int k, int sign) {
            return points.get(2 * k + (sign < 0 ? 0 : 1)).point();
        }
    }

    private final BoundsCriterion full;

    /** The same on fewer draws; {@link #full} itself if that is cheap enough. */
    private final BoundsCriterion rough;

    /** On more draws than {@link #rough}, to check each end of a frugal confidence set. */
    private final BoundsCriterion checking;

    private final ParameterBox limits;
    private final double precision;
    private final boolean outlines;
    private final Progress progress;
    private final SetSearch exact;
    /** Whether the full criterion is so slow that it serves only to place the minimiser. */
    private final boolean costly;

    private double done;
    private SetSearch.Found centre = new SetSearch.Found(new double[0], Double.POSITIVE_INFINITY);
    private final List<SetSearch.Found> minima = new ArrayList<>();

    SetFit(
            BoundsCriterion full,
            BoundsCriterion rough,
            BoundsCriterion checking,
            ParameterBox limits,
            double precision,
            boolean outlines,
            Progress progress) {
        this.full = full;
        this.rough = rough;
        this.checking = checking;
        this.limits = limits;
        this.precision = precision;
        this.outlines = outlines;
        this.progress = progress;
        exact = search(full);
        costly = !rough.equals(full) && full.sampled();
    }

    SetSearch.Found centre() {
        return centre;
    }

    /** Finds the least Q and the estimated set. {@code until} is the share of the whole fit that this is. */
    Outline estimate(List<double[]> starts, double tolerance, double until) {
        double accuracy = tolerance * precision;
        SetSearch first = rough.equals(full) ? exact : search(rough);
        for (double[] start : starts) {
            minima.add(first.minimise(start, accuracy, costly ? COSTLY_STEPS : STEPS));
            done = 0.3 * until * minima.size() / starts.size();
        }
        minima.sort(Comparator.comparingDouble(SetSearch.Found::value));
        centre = minima.get(0);
        if (!rough.equals(full)) {
            minima.clear();
            double[] nearer = search(full.correcting(rough, centre.point()))
                    .minimise(centre.point(), accuracy, costly ? COSTLY_STEPS : STEPS)
                    .point();
            centre = exact.minimise(nearer, accuracy, costly ? 0 : STEPS);
        }
        Outline set = outline(List.of(), tolerance, until);
        // The search for the ends may find a lower Q, which moves the whole set.
        for (int restart = 0;
                !costly && restart < MOST_RESTARTS && exact.lowest().value() < centre.value() - 10 * accuracy;
                restart++) {
            centre = exact.minimise(exact.lowest().point(), accuracy, STEPS);
            set = outline(set.points(), tolerance, until);
        }
        if (costly) {
            return set;
        }
        // Where Q is flat, the middle of the set is a fairer estimate than the first minimiser that was met.
        double[] mean = new double[limits.units.length];
        for (SetSearch.Found found : set.points()) {
            mean = Matrices.plus(mean, 1.0 / set.points().size(), found.point());
        }
        SetSearch.Found middle = exact.at(mean);
        centre = middle.value() <= centre.value() + accuracy / 100
                ? new SetSearch.Found(mean, Math.min(middle.value(), centre.value()))
                : centre;
        return set;
    }

    /**
     * Chernozhukov, Hong and Tamer's tolerance: the 95% quantile, over resamples, of the largest Q* − min Q* on the set. A
     * resample moves each gap by what it does at the minimiser, and its least Q* is that of the gaps linearised there.
     */
    double critical(Outline set, Resamples bootstrap, int resamples, Workers workers, double until) {
        BoundsCriterion.Noise noise = full.noise(centre.point());
        // Where Q is costly, the set's points come from slopes and are too rough to resample on.
        if (noise.sparse() || (costly && full.cells.index != null)) {
            // The truth's Q is at most the noise, whichever bounds are tight.
            return Math.max(set.tolerance(), noise.quantile(1.645) - Math.min(centre.value(), noise.level()));
        }
        Inequalities.Linearised model = full.linearise(centre.point());
        List<double[]> changes = Stream.concat(Stream.of(centre), set.points().stream())
                .map(found -> {
                    progress.report(done);
                    return Matrices.plus(full.gaps(found.point()), -1, model.gaps());
                })
                .toList();
        double from = done;
        double[] rises = new double[resamples];
        for (int first = 0; first < resamples; first += full.batch()) {
            progress.report(done);
            List<BoundsCriterion.Resampled> batch = full.resample(
                    centre.point(),
                    IntStream.range(first, Math.min(resamples, first + full.batch()))
                            .mapToObj(bootstrap::counts)
                            .toList());
            List<Double> found = Resamples.each(
                    batch.size(),
                    workers,
                    share -> progress.report(done),
                    b -> rise(batch.get(b), model, changes, set.tolerance()));
            for (int b = 0; b < found.size(); b++) {
                rises[first + b] = found.get(b);
            }
            done = from + (until - from) * (first + found.size()) / resamples;
        }
        // Many cells let noise draw the estimated set towards slack bounds, which resamples do not show. Half the 5% is
        // kept for that.
        return Math.max(set.tolerance(), Resamples.quantile(rises, full.cells.index == null ? 0.95 : 0.975));
    }

    /** Pushes each end outward from the furthest point that is known to be in the set. */
    Outline outline(List<SetSearch.Found> known, double tolerance, double until) {
        int size = limits.units.length;
        double level = centre.value() + tolerance;
        List<SetSearch.Found> inside = new ArrayList<>(List.of(centre));
        Stream.concat(known.stream(), minima.stream())
                .filter(found -> found.value() <= level)
                .forEach(inside::add);
        boolean far = costly && !known.isEmpty();
        SetSearch guide = guide(far);
        SetSearch.Found origin = far ? guide.at(centre.point()) : centre;
        double base = far ? Inequalities.criterion(checking.gaps(centre.point())) - origin.value() : 0;
        Consumer<ToDoubleFunction<double[]>> extreme = height -> {
            SetSearch.Found end = guide.extreme(
                    origin,
                    guide.equals(exact) ? highest(inside, height) : origin,
                    tolerance,
                    height,
                    costly ? COSTLY_END_STEPS : SetSearch.MOST_STEPS);
            if (far) {
                // The approximation's error at this end is assumed to hold along the whole ray.
                double error = Inequalities.criterion(checking.gaps(end.point())) - end.value() - base;
                inside.add(guide.alongRay(origin, end.point(), Math.max(tolerance / 10, tolerance - error)));
            } else {
                inside.add(costly || guide.equals(exact) ? end : exact.alongRay(centre, end.point(), tolerance));
            }
        };
        double from = done;
        List<SetSearch.Found> ends = new ArrayList<>();
        for (int end = 0; end < 2 * size; end++) {
            ToDoubleFunction<double[]> height = height(end);
            if (!limits.held(end / 2)) {
                extreme.accept(height);
            }
            ends.add(highest(inside, height));
            done = from + (until - from) * (end + 1) / (2 * size);
        }
        // The way to one end may have passed another, which shows that the other had stuck.
        for (int end = 0; end < 2 * size && guide.equals(exact); end++) {
            ToDoubleFunction<double[]> height = height(end);
            double own = height.applyAsDouble(ends.get(end).point());
            if (height.applyAsDouble(highest(inside, height).point()) - own
                    > precision * (own - height.applyAsDouble(centre.point()))) {
                extreme.accept(height);
            }
        }
        diagonals(inside).forEach(extreme);
        Set<SetSearch.Found> rest = new LinkedHashSet<>(inside.subList(1, inside.size()));
        ends = IntStream.range(0, 2 * size)
                .mapToObj(end -> highest(inside, height(end)))
                .toList();
        ends.forEach(rest::remove);
        known.forEach(rest::remove);
        return new Outline(Stream.concat(ends.stream(), rest.stream()).toList(), tolerance);
    }

    /** The approximation of Q on which ends are searched. A correction made at the minimiser helps near it, but adds noise {@code far} from it. */
    private SetSearch guide(boolean far) {
        if (rough.equals(full)) {
            return exact;
        }
        return search(
                far ? rough : costly ? full.linearisedAt(centre.point()) : full.correcting(rough, centre.point()));
    }

    /** The four diagonal directions of each pair of parameters, for as many pairs as are cheap. */
    private List<ToDoubleFunction<double[]>> diagonals(List<SetSearch.Found> inside) {
        int size = limits.units.length;
        double[] widths = IntStream.range(0, size)
                .mapToDouble(k ->
                        limits.natural(highest(inside, height(2 * k + 1)).point())[k]
                                - limits.natural(highest(inside, height(2 * k)).point())[k])
                .toArray();
        List<ToDoubleFunction<double[]>> heights = new ArrayList<>();
        for (int pair = 0; outlines && pair < size * size; pair++) {
            int one = pair / size;
            int other = pair % size;
            for (int corner = 0; one > other && widths[one] > 0 && widths[other] > 0 && corner < 4; corner++) {
                double first = ((corner & 1) == 0 ? 1 : -1) / widths[one];
                double second = (corner < 2 ? 1 : -1) / widths[other];
                heights.add(point -> first * limits.natural(point)[one] + second * limits.natural(point)[other]);
            }
        }
        return heights.subList(0, (int) Math.min(heights.size(), OUTLINE_BUDGET / (END_COST * full.cost())));
    }

    private double rise(
            BoundsCriterion.Resampled resample,
            Inequalities.Linearised model,
            List<double[]> changes,
            double tolerance) {
        double[] factors = resample.factors();
        UnaryOperator<double[]> reweighted = values -> {
            double[] product = new double[values.length];
            Arrays.setAll(product, row -> factors[row] * values[row]);
            return product;
        };
        DoubleSummaryStatistics onSet = changes.stream()
                .mapToDouble(
                        change -> Inequalities.criterion(Matrices.plus(resample.gaps(), 1, reweighted.apply(change))))
                .summaryStatistics();
        Inequalities.Linearised own = new Inequalities.Linearised(
                resample.gaps(), Arrays.stream(model.jacobian()).map(reweighted).toArray(double[][]::new));
        return onSet.getMax()
                - Math.min(
                        onSet.getMin(),
                        exact.around(centre.point(), own, tolerance * precision).least());
    }

    private ToDoubleFunction<double[]> height(int end) {
        return point -> (end % 2 == 0 ? -1 : 1) * limits.natural(point)[end / 2] / limits.units[end / 2];
    }

    private static SetSearch.Found highest(List<SetSearch.Found> points, ToDoubleFunction<double[]> height) {
        return points.stream()
                .max(Comparator.comparingDouble(found -> height.applyAsDouble(found.point())))
                .orElseThrow();
    }

    private SetSearch search(Inequalities inequalities) {
        return new SetSearch(inequalities, limits.lower, limits.upper, precision, () -> progress.report(done));
    }
}
