package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Groups;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * The random coefficients of a kernel. The coordinates are each coefficient's centre, then the diagonal of a Cholesky factor of the
 * random ones' covariance, and then the entries below it. Users see spreads and correlations in their place.
 */
public final class RandomCoefficients {
    /** A diagonal entry of the Cholesky factor below this means that the taste is a linear combination of the earlier ones. */
    private static final double SPENT = 1e-3;

    /** The slack that lets the delta method step just beyond an estimate on the boundary. */
    private static final double EDGE = 0.01;

    public final int size;
    public final List<MixingDistribution> shapes = new ArrayList<>();
    public final List<String> names;

    // By coordinate: the coefficient that it moves, and the dimension of the draw that multiplies it, or -1.
    final int[] coefficient;
    final int[] dimension;

    // By coefficient.
    public final boolean[] varies;
    public final int[] sign;
    final int[][] coordinates;

    final Kernel kernel;
    private final List<Integer> random = new ArrayList<>();

    public RandomCoefficients(Kernel kernel, Setting keys, boolean correlated) {
        this.kernel = kernel;
        size = kernel.size;
        names = new ArrayList<>(kernel.names);
        varies = new boolean[size];
        sign = new int[size];
        keys.entries().forEach((key, word) -> {
            for (int k : kernel.named(key, word)) {
                if (varies[k]) {
                    throw word.refuse(Spelling.quote(shortName(k)) + " is made random twice", "Keep one");
                }
                varies[k] = true;
                sign[k] = MixingDistribution.parse(word).sign;
                shapes.add(MixingDistribution.parse(word));
                random.add(k);
            }
        });
        List<int[]> cells = new ArrayList<>();
        IntStream.range(0, size).forEach(k -> cells.add(new int[] {k, -1}));
        for (int d = 0; d < random.size(); d++) {
            cells.add(new int[] {random.get(d), d});
            names.add("sigma." + shortName(random.get(d)));
        }
        for (int d = 0; correlated && d < random.size(); d++) {
            for (int e = 0; e < d; e++) {
                if (shapes.get(d).gaussian() && shapes.get(e).gaussian()) {
                    cells.add(new int[] {random.get(d), e});
                    names.add("rho." + shortName(random.get(e)) + "_" + shortName(random.get(d)));
                }
            }
        }
        coefficient = cells.stream().mapToInt(cell -> cell[0]).toArray();
        dimension = cells.stream().mapToInt(cell -> cell[1]).toArray();
        Groups moving = Groups.of(coefficient, size);
        coordinates = IntStream.range(0, size).mapToObj(moving::rowsOf).toArray(int[][]::new);
    }

    boolean isDiagonal(int coordinate) {
        return coordinate >= size && coordinate < size + random.size();
    }

    boolean isCorrelation(int coordinate) {
        return coordinate >= size + random.size();
    }

    public double[] coordinates(Parameters parameters) {
        double[] given = parameters.get(names);
        kernel.check(parameters);
        double[] point = coordinates(given, EDGE);
        for (int p = size + random.size(); p < point.length; p++) {
            boolean possible = !Double.isNaN(point[p]);
            parameters.require(
                    names.get(p),
                    value -> possible,
                    "does not fit the other correlations",
                    "Give a positive semidefinite matrix of them");
        }
        return point;
    }

    /** NaN for a correlation that is inconsistent with the earlier ones by more than the slack. */
    public double[] coordinates(double[] given, double slack) {
        double[] point = kernel.coordinates(given).clone();
        // The factor of the correlations, row by row.
        double[][] root = new double[random.size()][random.size()];
        for (int d = 0; d < root.length; d++) {
            for (int p = size + root.length; p < point.length; p++) {
                int e = dimension[p];
                if (coefficient[p] == random.get(d)) {
                    double left = given[p] - Matrices.dot(root[d], root[e]);
                    boolean spent = root[e][e] < SPENT;
                    root[d][e] = spent ? 0 : left / root[e][e];
                    boolean possible = Matrices.dot(root[d], root[d]) < 1 + slack && (!spent || Math.abs(left) < slack);
                    point[p] = possible ? given[size + d] * root[d][e] : Double.NaN;
                }
            }
            root[d][d] = Math.sqrt(Math.max(0, 1 - Matrices.dot(root[d], root[d])));
            point[size + d] = given[size + d] * root[d][d];
        }
        return point;
    }

    /** The Cholesky factor, with a row for each coefficient and a column for each dimension. */
    DMatrixRMaj factor(double[] point) {
        DMatrixRMaj factor = new DMatrixRMaj(size, random.size());
        for (int p = size; p < point.length; p++) {
            factor.set(coefficient[p], dimension[p], point[p]);
        }
        return factor;
    }

    public double[] reported(double[] point) {
        double[][] factor = factor(point).get2DData();
        double[] values = kernel.reported(point).clone();
        for (int p = size; p < point.length; p++) {
            double[] own = factor[coefficient[p]];
            double[] other = factor[random.get(dimension[p])];
            double both = Math.sqrt(Matrices.dot(own, own) * Matrices.dot(other, other));
            int k = coefficient[p];
            boolean alone = IntStream.range(size, point.length)
                            .filter(q -> coefficient[q] == k)
                            .count()
                    == 1;
            values[p] = isDiagonal(p)
                    ? alone ? point[p] : Math.sqrt(Matrices.dot(own, own))
                    : both == 0 ? 0 : Matrices.dot(own, other) / both;
        }
        return values;
    }

    /** The same distribution, with no negative number on the factor's diagonal. */
    double[] withPositiveDiagonal(double[] point) {
        return IntStream.range(0, point.length)
                .mapToDouble(p -> p >= size && point[size + dimension[p]] < 0 ? -point[p] : point[p])
                .toArray();
    }

    private String shortName(int k) {
        return ChoiceSpec.shortName(names.get(k));
    }
}
