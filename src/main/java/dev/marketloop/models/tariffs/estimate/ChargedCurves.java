package dev.marketloop.models.tariffs.estimate;

import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.economics.BillLikelihood;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The probability of being charged, by which {@code sample: charged} divides. With two services it is an integral over a plane, which
 * costs twenty times a bill's. But its log is smooth in a covariate, so households that differ in that one alone take it from a Chebyshev
 * interpolant.
 */
final class ChargedCurves {
    private static final int DEGREE = 12;
    /** Fewer segments than this are integrated one by one. */
    private static final int FEWEST = 32;
    /** The interpolant's last coefficients may be this many times the quadrature's own error. */
    private static final double SLACK = 5;

    private static final double[] NODES = IntStream.rangeClosed(0, DEGREE)
            .mapToDouble(k -> StrictMath.cos(Math.PI * k / DEGREE))
            .toArray();

    private final TariffsSample sample;
    private final Workers workers;
    /** The covariate's places among the columns of taste and of the firms, or −1, and its value in each segment. */
    private final int inTaste;

    private final int inTraits;
    private final double[] x;
    /** Segments that agree in all else, in rising order. */
    private final List<int[]> families;

    /** Moves one of the local parameters of a segment's household. */
    interface Move {
        PlanChoice of(int segment, PlanChoice choice);
    }

    /** One stretch of a family, with the households at its nodes and their integrals. */
    record Curve(int[] segments, List<PlanChoice> guides, List<BillLikelihood.Scored> values) {}

    /** It follows the covariate that has the most values. */
    ChargedCurves(TariffsSample sample, Workers workers) {
        this.sample = sample;
        this.workers = workers;
        String column = sample.spec.columns().stream()
                .max(Comparator.comparingLong(
                        name -> Arrays.stream(values(sample, name)).distinct().count()))
                .orElse("");
        inTaste = sample.spec.taste().indexOf(column);
        inTraits = sample.spec.traits().indexOf(column);
        x = column.isEmpty() ? new double[0] : values(sample, column);
        families = IntStream.range(0, x.length)
                .boxed()
                .sorted(Comparator.comparingDouble(segment -> x[segment]))
                .collect(Collectors.groupingBy(segment -> placed(segment, 0), LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(family -> family.stream().mapToInt(segment -> segment).toArray())
                .filter(family -> family.length >= FEWEST)
                .toList();
    }

    private static double[] values(TariffsSample sample, String column) {
        int taste = sample.spec.taste().indexOf(column);
        int trait = sample.spec.traits().indexOf(column);
        return sample.segments.stream()
                .mapToDouble(segment -> taste >= 0
                        ? segment.taste().get(taste)
                        : segment.traits().get(trait))
                .toArray();
    }

    private Segment placed(int segment, double value) {
        Segment own = sample.segments.get(segment);
        return new Segment(
                own.market(),
                own.menu(),
                replaced(own.taste(), inTaste, value),
                replaced(own.traits(), inTraits, value),
                own.entitled());
    }

    private static List<Double> replaced(List<Double> values, int at, double value) {
        return IntStream.range(0, values.size())
                .mapToObj(k -> k == at ? Double.valueOf(value) : values.get(k))
                .toList();
    }

    /** The curves that are as accurate as the quadrature. */
    List<Curve> fit(PlanDemand demand, QuadratureAccuracy accuracy) {
        return workers.map(families.size(), f -> fit(families.get(f), demand, accuracy)).stream()
                .flatMap(List::stream)
                .toList();
    }

    /** A stretch that the polynomial does not resolve is halved. */
    private List<Curve> fit(int[] segments, PlanDemand demand, QuadratureAccuracy accuracy) {
        if (segments.length < FEWEST) {
            return List.of();
        }
        double low = x[segments[0]];
        double high = x[segments[segments.length - 1]];
        List<PlanChoice> guides = Arrays.stream(NODES)
                .mapToObj(node -> demand.choice(placed(segments[0], low + (high - low) * (1 + node) / 2)))
                .toList();
        List<BillLikelihood.Scored> values = guides.stream()
                .map(guide -> new BillLikelihood(guide, guide, accuracy).charged(true))
                .toList();
        if (tail(values) < SLACK * Portable.exp(-accuracy.depth())) {
            return List.of(new Curve(segments, guides, values));
        }
        int half = segments.length / 2;
        return Stream.of(Arrays.copyOf(segments, half), Arrays.copyOfRange(segments, half, segments.length))
                .flatMap(part -> fit(part, demand, accuracy).stream())
                .toList();
    }

    /** The size of the last two Chebyshev coefficients. */
    private static double tail(List<BillLikelihood.Scored> values) {
        double last = 0;
        double before = 0;
        for (int k = 0; k <= DEGREE; k++) {
            last += weight(k) * values.get(k).value();
            before += 2 * weight(k) * NODES[k] * values.get(k).value();
        }
        return (Math.abs(last) + Math.abs(before)) / DEGREE;
    }

    private static double weight(int node) {
        return (node % 2 == 0 ? 1 : -1) * (node == 0 || node == DEGREE ? 0.5 : 1);
    }

    /** The same curves for a finite difference, which keeps their nodes and their panels. */
    List<Curve> moved(List<Curve> curves, Move move, QuadratureAccuracy accuracy, boolean slopes) {
        return workers.map(curves.size(), c -> {
            Curve curve = curves.get(c);
            return new Curve(
                    curve.segments(),
                    curve.guides(),
                    curve.guides().stream()
                            .map(guide -> new BillLikelihood(guide, move.of(curve.segments()[0], guide), accuracy)
                                    .charged(slopes))
                            .toList());
        });
    }

    /** By segment; empty for one that lies on no curve. */
    IntFunction<Optional<BillLikelihood.Scored>> bySegment(List<Curve> curves) {
        Curve[] own = new Curve[sample.segments.size()];
        curves.forEach(curve -> Arrays.stream(curve.segments()).forEach(segment -> own[segment] = curve));
        return segment -> Optional.ofNullable(own[segment]).map(curve -> at(curve, x[segment]));
    }

    /** By the barycentric formula. */
    private BillLikelihood.Scored at(Curve curve, double place) {
        double low = x[curve.segments()[0]];
        double t = 2 * (place - low) / (x[curve.segments()[curve.segments().length - 1]] - low) - 1;
        double total = 0;
        double value = 0;
        double[] score = new double[curve.values().get(0).score().length];
        for (int k = 0; k <= DEGREE; k++) {
            BillLikelihood.Scored node = curve.values().get(k);
            if (t == NODES[k]) {
                return node;
            }
            double weight = weight(k) / (t - NODES[k]);
            total += weight;
            value += weight * node.value();
            score = Matrices.plus(score, weight, node.score());
        }
        return new BillLikelihood.Scored(value / total, Matrices.times(1 / total, score));
    }
}
