package dev.marketloop.models.households.estimate;

import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.numeric.Portable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A household's chance of reaching "both", as the logit of a polynomial whose degree grows with the sample. Each term is
 * scaled so that the prior on its coefficient is standard normal.
 */
public final class SelectionSieve {
    /** The polynomial in the columns has at most this many terms, times the cube root of n. */
    private static final double GROWTH = 3;

    private static final int MOST_TERMS = 130;
    /** Where the columns are too many for this degree, powers of v₁, v₂ and g make it up. */
    private static final int LEAST_DEGREE = 3;

    private static final int MOST_DEGREE = 8;
    /** Values are cut off at this many standard deviations, as a power would let one outlier rule its term. */
    private static final double REACH = 3;

    private static final double LINEAR_SPREAD = 3;
    /** That of all the terms of one higher degree together. */
    private static final double CURVED_SPREAD = 4;

    private record Monomial(double scale, double[][] factors) {}

    private final List<Monomial> monomials = new ArrayList<>();

    /** {@code pilot} is a rough estimate, from which the indices come. */
    SelectionSieve(HouseholdSample sample, double[] pilot) {
        HouseholdDesign design = sample.design();
        if (!design.terms.hasGame()) {
            return;
        }
        double[][] columns = standardised(sample, design.columns);
        double most = Math.min(MOST_TERMS, GROWTH * StrictMath.cbrt(sample.size()));
        monomials.add(new Monomial(LINEAR_SPREAD, new double[0][]));
        add(columns, 1);
        int degree = 2;
        double count = (columns.length + 1) * (columns.length + 2) / 2.0;
        for (; degree <= MOST_DEGREE && count <= most; degree++) {
            add(columns, degree);
            count *= (columns.length + degree + 1.0) / (degree + 1);
        }
        double[][] indices = standardised(
                sample,
                Stream.<IntToDoubleFunction>of(
                                row -> design.utility(0, row, pilot),
                                row -> design.utility(1, row, pilot),
                                row -> design.spillover(row, pilot))
                        .map(index -> IntStream.range(0, sample.rows())
                                .mapToDouble(index)
                                .toArray())
                        .toArray(double[][]::new));
        for (; degree <= LEAST_DEGREE; degree++) {
            add(indices, degree);
        }
    }

    private static double[][] standardised(HouseholdSample sample, double[][] columns) {
        double[][] standard = sample.standardised(columns);
        for (double[] column : standard) {
            Arrays.setAll(column, row -> Math.max(-REACH, Math.min(REACH, column[row])));
        }
        return standard;
    }

    /** Adds every product of this many of the variables. */
    private void add(double[][] variables, int degree) {
        List<double[][]> products = products(variables, 0, degree).toList();
        double scale = degree == 1 ? LINEAR_SPREAD : CURVED_SPREAD / Math.sqrt(products.size());
        products.forEach(factors -> monomials.add(new Monomial(scale, factors)));
    }

    private static Stream<double[][]> products(double[][] variables, int from, int degree) {
        return degree == 0
                ? Stream.<double[][]>of(new double[0][])
                : IntStream.range(from, variables.length)
                        .boxed()
                        .flatMap(k -> products(variables, k, degree - 1).map(rest -> {
                            double[][] factors = Arrays.copyOf(rest, degree);
                            factors[degree - 1] = variables[k];
                            return factors;
                        }));
    }

    int size() {
        return monomials.size();
    }

    /** One row's chance at a point that ends in the coefficients. It leaves the row's terms in {@code terms}. */
    double both(int row, double[] point, double[] terms) {
        double index = 0;
        for (int k = 0; k < terms.length; k++) {
            Monomial monomial = monomials.get(k);
            double term = monomial.scale;
            for (double[] factor : monomial.factors) {
                term *= factor[row];
            }
            terms[k] = term;
            index += term * point[point.length - terms.length + k];
        }
        return 1 / (1 + Portable.exp(-index));
    }
}
