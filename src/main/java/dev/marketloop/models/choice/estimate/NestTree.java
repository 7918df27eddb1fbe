package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * One situation of a nested logit. With z = V/λ, a nest's inclusive value I is the log-sum of its z, and ln P = z − I + λI − T, where T
 * is the log-sum of every λI. The alternatives that stand alone share a nest whose λ is 1.
 */
public final class NestTree {
    private final double[][] columns;
    private final int size;
    private final List<Nest> nests = new ArrayList<>();
    private final Nest[] nestOf;
    private final double[] z;
    private final double top;

    private final class Nest {
        /** The coordinate of its ln λ, or -1. */
        final int coordinate;

        final double lambda;
        double inclusive = Double.NEGATIVE_INFINITY;

        Nest(int coordinate, double[] point) {
            this.coordinate = coordinate;
            lambda = coordinate < 0 ? 1 : Portable.exp(point[coordinate]);
        }

        double probability() {
            return Portable.exp(lambda * inclusive - top);
        }

        /** The gradient of I. */
        double[] gradient() {
            double[] sum = new double[size];
            for (int j = 0; j < z.length; j++) {
                sum = equals(nestOf[j]) ? Matrices.plus(sum, within(j), zGradient(j)) : sum;
            }
            return sum;
        }

        /** The gradient of λI. */
        double[] utilityGradient() {
            double[] gradient = Matrices.plus(new double[size], lambda, gradient());
            if (coordinate >= 0) {
                gradient[coordinate] += lambda * inclusive;
            }
            return gradient;
        }
    }

    public NestTree(double[][] columns, int[] coordinates, double[] point) {
        this.columns = columns;
        size = point.length;
        nestOf = new Nest[columns.length];
        z = new double[columns.length];
        double[] utilities = Arrays.stream(columns)
                .mapToDouble(row -> Matrices.dot(row, point))
                .toArray();
        for (int j = 0; j < z.length; j++) {
            int n = 0;
            while (n < nests.size() && nests.get(n).coordinate != coordinates[j]) {
                n++;
            }
            if (n == nests.size()) {
                nests.add(new Nest(coordinates[j], point));
            }
            nestOf[j] = nests.get(n);
            z[j] = utilities[j] / nestOf[j].lambda;
            nestOf[j].inclusive = Portable.logSum(nestOf[j].inclusive, z[j]);
        }
        top = nests.stream()
                .mapToDouble(nest -> nest.lambda * nest.inclusive)
                .reduce(Double.NEGATIVE_INFINITY, Portable::logSum);
    }

    public double[] probabilities() {
        return IntStream.range(0, z.length).mapToDouble(this::chance).toArray();
    }

    /** ∂P_j/∂V_k. */
    public double slope(int j, int k) {
        double lambda = nestOf[j].lambda;
        return chance(j)
                * ((j == k ? 1 / lambda : 0)
                        + (nestOf[j].equals(nestOf[k]) ? (1 - 1 / lambda) * within(k) : 0)
                        - chance(k));
    }

    /** The gradient of ln P_j. */
    double[] score(int j) {
        double[] inNest = Matrices.plus(zGradient(j), -1, nestOf[j].gradient());
        return Matrices.plus(inNest, 1, Matrices.plus(nestOf[j].utilityGradient(), -1, logSumGradient()));
    }

    /** Adds the log likelihood of these counts of choices. */
    public void addTo(Curvature sum, IntToDoubleFunction counts) {
        DMatrixRMaj information = sum.information();
        double all = IntStream.range(0, z.length).mapToDouble(counts).sum();
        double[] logSumGradient = logSumGradient();
        for (Nest nest : nests) {
            int[] members = IntStream.range(0, z.length)
                    .filter(j -> nest.equals(nestOf[j]))
                    .toArray();
            double chosen = Arrays.stream(members).mapToDouble(counts).sum();
            // The log likelihood's derivatives by λI, and by I.
            double residual = chosen - all * nest.probability();
            double byInclusive = residual * nest.lambda - chosen;
            double[] gradient = nest.gradient();
            Matrices.addOuter(
                    information, all * nest.probability(), Matrices.plus(nest.utilityGradient(), -1, logSumGradient));
            for (int j : members) {
                double count = counts.applyAsDouble(j);
                double[] own = zGradient(j);
                Matrices.addOuter(information, -byInclusive * within(j), Matrices.plus(own, -1, gradient));
                // Any second derivative of z is by ln λ, and is minus the first.
                addCross(information, nest.coordinate, count + byInclusive * within(j), own, z[j]);
                if (count != 0) {
                    sum.add(count * (z[j] - nest.inclusive + nest.lambda * nest.inclusive - top));
                    double[] score = score(j);
                    Arrays.setAll(sum.gradient(), k -> sum.gradient()[k] + count * score[k]);
                }
            }
            addCross(information, nest.coordinate, -residual * nest.lambda, gradient, nest.inclusive);
        }
    }

    /** Adds weight · (e v' + v e' + corner · e e'), where e is the coordinate's unit vector. */
    private static void addCross(DMatrixRMaj sum, int coordinate, double weight, double[] vector, double corner) {
        if (coordinate >= 0) {
            for (int k = 0; k < vector.length; k++) {
                sum.add(coordinate, k, weight * vector[k]);
                sum.add(k, coordinate, weight * vector[k]);
            }
            sum.add(coordinate, coordinate, weight * corner);
        }
    }

    private double[] logSumGradient() {
        double[] sum = new double[size];
        for (Nest nest : nests) {
            sum = Matrices.plus(sum, nest.probability(), nest.utilityGradient());
        }
        return sum;
    }

    private double[] zGradient(int j) {
        double[] gradient = new double[size];
        for (int k = 0; k < columns[j].length; k++) {
            gradient[k] = columns[j][k] / nestOf[j].lambda;
        }
        if (nestOf[j].coordinate >= 0) {
            gradient[nestOf[j].coordinate] = -z[j];
        }
        return gradient;
    }

    private double within(int j) {
        return Portable.exp(z[j] - nestOf[j].inclusive);
    }

    private double chance(int j) {
        return within(j) * nestOf[j].probability();
    }
}
