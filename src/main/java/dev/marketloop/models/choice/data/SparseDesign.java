package dev.marketloop.models.choice.data;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The conditional logit of a design whose columns are mostly dummies, as with a constant for each of many alternatives. A situation
 * costs only as much as the columns that it touches.
 */
public final class SparseDesign {
    /** How many times the columns must outnumber those of a situation, to make up for having no vector lanes. */
    private static final int GAIN = 4;

    /** The columns whose last dummy is of these codes, by its level. */
    private record Family(int[] codes, List<List<Integer>> columns) {}

    private final ChoiceDesign design;
    private final List<Family> families = new ArrayList<>();
    private final int[] dense;

    /** The most columns that a situation can touch. */
    private final long most;

    private SparseDesign(ChoiceDesign design) {
        this.design = design;
        IntStream.Builder others = IntStream.builder();
        for (int k = 0; k < design.size(); k++) {
            Factor.Dummy last = null;
            for (Factor part : design.regressors.get(k).parts()) {
                last = part instanceof Factor.Dummy dummy ? dummy : last;
            }
            if (last == null || last.level() < 0) {
                others.add(k);
            } else {
                columns(last).add(k);
            }
        }
        dense = others.build().toArray();
        long touched = dense.length;
        for (Family family : families) {
            int[] sizes = family.columns.stream().mapToInt(List::size).sorted().toArray();
            touched += Arrays.stream(sizes, Math.max(0, sizes.length - design.widest), sizes.length)
                    .sum();
        }
        most = touched;
    }

    private List<Integer> columns(Factor.Dummy dummy) {
        int at = 0;
        while (at < families.size() && families.get(at).codes != dummy.codes()) {
            at++;
        }
        if (at == families.size()) {
            families.add(new Family(dummy.codes(), new ArrayList<>()));
        }
        List<List<Integer>> byLevel = families.get(at).columns;
        while (byLevel.size() <= dummy.level()) {
            byLevel.add(new ArrayList<>());
        }
        return byLevel.get(dummy.level());
    }

    /** Null if the design is not sparse enough to gain. */
    static @Nullable SparseDesign of(ChoiceDesign design) {
        SparseDesign sparse = new SparseDesign(design);
        return design.size() > GAIN * sparse.most ? sparse : null;
    }

    Curvature at(double[] coefficients, Workers workers) {
        int size = design.size();
        // Each part has a whole matrix, so there are few.
        return Curvature.sum(workers.blocks(
                design.situations(), Math.max(4096, design.situations() / 4 + 1), (from, to) -> {
                    Curvature sum = new Curvature(size);
                    double[][] lower = triangle();
                    sum.add(add(coefficients, from, to, sum.gradient(), lower));
                    double[] information = sum.information().data;
                    for (int k = 0; k < size; k++) {
                        for (int l = 0; l <= k; l++) {
                            information[k * size + l] = lower[k][l];
                            information[l * size + k] = lower[k][l];
                        }
                    }
                    return sum;
                }));
    }

    /** Room for the lower half of the information. */
    public double[][] triangle() {
        double[][] lower = new double[design.size()][];
        Arrays.setAll(lower, k -> new double[k + 1]);
        return lower;
    }

    /** Adds these situations' gradient, and their information if there is room for it. Returns their log likelihood. */
    public double add(double[] coefficients, int from, int to, double[] gradient, double @Nullable [][] lower) {
        Situation one = new Situation();
        double value = 0;
        for (int s = from; s < to; s++) {
            one.open(s);
            value += one.predict(coefficients);
            one.addGradient(gradient);
            if (lower != null) {
                one.addInformation(lower);
            }
        }
        return value;
    }

    double[] spreads() {
        Situation one = new Situation();
        double[] spreads = new double[design.size()];
        for (int s = 0; s < design.situations(); s++) {
            one.open(s);
            one.widen(spreads);
        }
        return spreads;
    }

    public interface Scored {
        /** As {@link LogitBlock.Scored}, in the columns that the situation touches. */
        void accept(int situation, int entry, int[] columns, double[] score);
    }

    public void scores(double[] coefficients, int from, int to, IntPredicate wanted, Scored each) {
        Situation one = new Situation();
        for (int s = from; s < to; s++) {
            one.open(s);
            one.predict(coefficients);
            for (int j = 0; j < one.count; j++) {
                if (wanted.test(one.first + j)) {
                    double[] score = new double[one.touched];
                    for (int a = 0; a < score.length; a++) {
                        score[a] = one.values[a][j];
                    }
                    each.accept(s, one.first + j, Arrays.copyOf(one.columns, score.length), score);
                }
            }
        }
    }

    /** One situation at a time, in the columns that it touches. */
    private final class Situation {
        private final int[] columns = new int[(int) most];

        /** By column, 1 more than its place among those, or 0. */
        private final int[] places = new int[design.size()];

        private final double[][] values = new double[columns.length][design.widest];
        private final double[] counts = new double[design.widest];
        private final double[] expected = new double[design.widest];
        private int touched;
        private int first;
        private int count;

        /** Measures the columns from the first entry's, so that one which does not vary gives exactly 0. */
        void open(int s) {
            while (touched > 0) {
                places[columns[--touched]] = 0;
            }
            first = design.starts[s];
            count = design.starts[s + 1] - first;
            for (int j = 0; j < count; j++) {
                read(j, design.rows[first + j]);
            }
            for (int a = 0; a < touched; a++) {
                subtract(values[a], values[a][0]);
            }
        }

        private void read(int j, int row) {
            counts[j] = design.count(first + j);
            for (int k : dense) {
                put(k, j, row);
            }
            for (Family family : families) {
                int level = family.codes[row];
                if (level >= 0 && level < family.columns.size()) {
                    for (int k : family.columns.get(level)) {
                        put(k, j, row);
                    }
                }
            }
        }

        private void put(int k, int j, int row) {
            if (places[k] == 0) {
                columns[touched] = k;
                Arrays.fill(values[touched], 0, count, 0);
                places[k] = ++touched;
            }
            values[places[k] - 1][j] = design.regressors.get(k).at(row);
        }

        private void subtract(double[] row, double level) {
            for (int j = 0; j < count; j++) {
                row[j] -= level;
            }
        }

        private double dot(double[] left, double[] right) {
            double sum = 0;
            for (int j = 0; j < count; j++) {
                sum += left[j] * right[j];
            }
            return sum;
        }

        /** Fills the expected counts, takes each column's mean from it, and returns the log likelihood. */
        double predict(double[] coefficients) {
            double highest = 0;
            double choosers = 0;
            for (int j = 0; j < count; j++) {
                double utility = 0;
                for (int a = 0; a < touched; a++) {
                    utility += coefficients[columns[a]] * values[a][j];
                }
                expected[j] = utility;
                highest = Math.max(highest, utility);
                choosers += counts[j];
            }
            subtract(expected, highest);
            double value = dot(counts, expected);
            double total = 0;
            for (int j = 0; j < count; j++) {
                expected[j] = Portable.exp(expected[j]);
                total += expected[j];
            }
            for (int a = 0; a < touched; a++) {
                subtract(values[a], dot(values[a], expected) / total);
            }
            for (int j = 0; j < count; j++) {
                expected[j] *= choosers / total;
            }
            return value - choosers * Portable.log(total);
        }

        /** The second term is 0 but for rounding, which it takes back where a probability is near 1. */
        void addGradient(double[] gradient) {
            for (int a = 0; a < touched; a++) {
                gradient[columns[a]] += dot(values[a], counts) - dot(values[a], expected);
            }
        }

        void addInformation(double[][] lower) {
            for (int a = 0; a < touched; a++) {
                for (int b = 0; b <= a; b++) {
                    double sum = 0;
                    for (int j = 0; j < count; j++) {
                        sum += expected[j] * values[a][j] * values[b][j];
                    }
                    lower[Math.max(columns[a], columns[b])][Math.min(columns[a], columns[b])] += sum;
                }
            }
        }

        void widen(double[] spreads) {
            for (int a = 0; a < touched; a++) {
                spreads[columns[a]] = Math.max(spreads[columns[a]], Matrices.largest(Arrays.copyOf(values[a], count)));
            }
        }
    }
}
