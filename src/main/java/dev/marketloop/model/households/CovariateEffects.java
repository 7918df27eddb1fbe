package dev.marketloop.model.households;

import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Each column's mean effect on the probability that a member subscribes, once both have replied. It is a derivative, or for
 * a column of 0s and 1s the change from 0 to 1. A member column moves for both members.
 *
 * @param both the share of two-equilibrium households that reach "both", which stays as it is
 */
record CovariateEffects(Sample sample, double[] point, double both) {
    private static final int BLOCK = 2048;

    /** A column of the spec: how far v₁, v₂ and g move with each of its headers. */
    private record Lever(List<double[]> columns, List<double[]> moves, boolean dummy) {}

    Value.Fields all(Workers workers) {
        Terms terms = sample.terms();
        List<String> names = Stream.of(terms.household(), terms.member(), terms.spillover())
                .flatMap(List::stream)
                .filter(name -> !name.equals(Table.CONSTANT))
                .distinct()
                .toList();
        List<Lever> levers = names.stream().map(this::lever).toList();
        double[] sums = workers.blocks(sample.rows(), BLOCK, (from, to) -> sums(levers, from, to)).stream()
                .reduce((one, other) -> Matrices.plus(one, 1, other))
                .orElseThrow();
        Value.Fields fields = Value.fields();
        for (int k = 0; k < sums.length; k++) {
            fields = fields.with(names.get(k), sums[k] / sample.size());
        }
        return fields;
    }

    private Lever lever(String name) {
        Terms terms = sample.terms();
        Design design = sample.design();
        List<String> headers =
                terms.member().contains(name) ? List.of(Terms.half(name, 0), Terms.half(name, 1)) : List.of(name);
        List<double[]> columns = Arrays.stream(terms.positions(headers))
                .mapToObj(k -> design.columns[k])
                .toList();
        List<double[]> moves = Arrays.stream(terms.positions(headers))
                .mapToObj(moved -> {
                    // The indices are linear, so two households that differ by one unit give the slopes.
                    double[][] pair = new double[design.columns.length][2];
                    pair[moved][1] = 1;
                    Design unit = new Design(terms, pair, 2);
                    return Matrices.plus(indices(unit, 1), -1, indices(unit, 0));
                })
                .toList();
        return new Lever(
                columns, moves, columns.stream().flatMapToDouble(Arrays::stream).allMatch(x -> x == 0 || x == 1));
    }

    private double[] indices(Design design, int row) {
        return new double[] {design.utility(0, row, point), design.utility(1, row, point), design.spillover(row, point)
        };
    }

    private double[] sums(List<Lever> levers, int from, int to) {
        double[] sums = new double[levers.size()];
        Chances smooth = new Chances(point[point.length - 2], Chances.Order.SLOPES);
        Chances plain = new Chances(point[point.length - 2], Chances.Order.VALUE);
        Chance slope = new Chance(false);
        Chance level = new Chance(false);
        for (int row = from; row < to; row++) {
            double[] indices = indices(sample.design(), row);
            penetration(smooth, indices, slope);
            for (int k = 0; k < sums.length; k++) {
                Lever lever = levers.get(k);
                double effect = 0;
                if (lever.dummy()) {
                    effect = penetration(plain, setTo(1, lever, indices, row), level)
                            - penetration(plain, setTo(0, lever, indices, row), level);
                } else {
                    for (double[] move : lever.moves()) {
                        effect += Matrices.dot(move, slope.slopes);
                    }
                }
                sums[k] += sample.weights()[row] * effect;
            }
        }
        return sums;
    }

    private static double[] setTo(double value, Lever lever, double[] indices, int row) {
        double[] moved = indices;
        for (int half = 0; half < lever.moves().size(); half++) {
            moved = Matrices.plus(
                    moved, value - lever.columns().get(half)[row], lever.moves().get(half));
        }
        return moved;
    }

    /** 1 − P0 − P1/2. */
    private double penetration(Chances chances, double[] indices, Chance into) {
        chances.at(indices[0], indices[1], indices[2]);
        return into.constant(1).add(-1, chances.selected(0, both)).add(-0.5, chances.one()).value;
    }
}
