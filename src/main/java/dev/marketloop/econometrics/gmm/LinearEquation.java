package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Optional;

/** The part of an equation, outcome = Xβ + effects + ξ, that stays the same during a search. */
public final class LinearEquation {
    private final LinearGmm instruments;
    private final Absorbed effects;
    private final double[][] columns;
    private final int first;
    /** A small-sample factor on the moments' variance. */
    final double varianceFactor;

    /** Z'X/n, by column. */
    private final double[][] columnMoments;

    /** The instruments and columns are net of the effects. β starts at parameter {@code first}. */
    public LinearEquation(LinearGmm instruments, Absorbed effects, double[][] columns, int first) {
        this(instruments, effects, columns, first, 1);
    }

    LinearEquation(LinearGmm instruments, Absorbed effects, double[][] columns, int first, double varianceFactor) {
        this.varianceFactor = varianceFactor;
        this.instruments = instruments;
        this.effects = effects;
        this.columns = columns;
        this.first = first;
        columnMoments = Arrays.stream(columns).map(instruments::moments).toArray(double[][]::new);
    }

    LinearGmm instruments() {
        return instruments;
    }

    /** ξ. */
    public double[] residuals(double[] outcome, double[] values) {
        return LinearGmm.residuals(columns, effects.net(outcome), beta(values));
    }

    /** Z'ξ/n. The instruments are net of the effects, so the outcome need not be. */
    double[] moments(double[] outcome, double[] values) {
        return LinearGmm.residuals(columnMoments, instruments.moments(outcome), beta(values));
    }

    /** That of the moments, if the parameter is in β. */
    Optional<double[]> derivative(int parameter) {
        return parameter >= first && parameter < first + columns.length
                ? Optional.of(Matrices.times(-1, columnMoments[parameter - first]))
                : Optional.empty();
    }

    /** The weights a for which a'ξ is factors'Z'ξ/n. */
    double[] rowWeights(double[] factors) {
        return instruments.combined(Matrices.times(1.0 / instruments.rows(), factors));
    }

    private double[] beta(double[] values) {
        return Arrays.copyOfRange(values, first, first + columns.length);
    }
}
