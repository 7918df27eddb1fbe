package dev.marketloop.models.households.data;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** The covariates of some households, and their indices at a point. */
public final class HouseholdDesign {
    public final HouseholdTerms terms;
    /** By column, in the order of {@link HouseholdTerms#columns}. */
    public final double[][] columns;
    /** x for each member, and z, by column. */
    public final double[][] first;

    public final double[][] second;
    public final double[][] shared;

    public HouseholdDesign(HouseholdTerms terms, double[][] columns, int rows) {
        this.terms = terms;
        this.columns = columns;
        double[] ones = new double[rows];
        Arrays.fill(ones, 1);
        Function<List<String>, double[][]> pick = headers -> Arrays.stream(terms.positions(headers))
                .mapToObj(k -> k < 0 ? ones : columns[k])
                .toArray(double[][]::new);
        first = pick.apply(terms.of(0));
        second = pick.apply(terms.of(1));
        shared = pick.apply(terms.spillover());
    }

    /** v, the utility of subscribing alone, for member 0 or 1. */
    public double utility(int who, int row, double[] point) {
        return Matrices.index(who == 0 ? first : second, row, point, 0);
    }

    /** g, what the other's subscription adds. */
    public double spillover(int row, double[] point) {
        return Matrices.index(shared, row, point, first.length);
    }
}
