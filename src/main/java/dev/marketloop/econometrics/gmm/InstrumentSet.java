package dev.marketloop.econometrics.gmm;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** The instruments of a linear equation with absorbed effects: its own exogenous columns, and then the excluded ones. */
public final class InstrumentSet {
    private final Absorbed effects;
    private final double[][] included;
    private final double[][] excluded;
    private final List<String> names;
    private final StandardErrors errors;
    private final boolean adjusted;
    private final int[] clusters;
    private final LinearGmm moments;

    /**
     * {@code included} are net of the effects already, and {@code excluded} are not.
     *
     * @param adjusted whether the errors allow for the degrees of freedom that many effects take
     */
    public InstrumentSet(
            Absorbed effects,
            double[][] included,
            Map<String, double[]> excluded,
            StandardErrors errors,
            boolean adjusted,
            int[] clusters) {
        this.effects = effects;
        this.included = included;
        this.excluded = excluded.values().stream().map(effects::net).toArray(double[][]::new);
        this.errors = errors;
        this.adjusted = adjusted;
        this.clusters = clusters;
        names = List.copyOf(excluded.keySet());
        moments = LinearGmm.of(
                Stream.concat(Arrays.stream(included), Arrays.stream(this.excluded))
                        .toArray(double[][]::new),
                clusters);
    }

    /** With the first step's weight. */
    public LinearGmm moments() {
        return moments;
    }

    /** The equation of these columns, whose coefficients start at parameter {@code first}. */
    public LinearEquation equation(double[][] columns, int first) {
        return new LinearEquation(moments, effects, columns, first, adjusted ? effects.crowding(clusters.length) : 1);
    }

    /** Why the rows or the clusters are too few, if they are. */
    public Optional<String> shortage() {
        int rows = clusters.length;
        if (rows <= effects.levels() + included.length + Math.max(1, excluded.length)) {
            return Optional.of("there are too few rows for the columns, instruments and effects: " + rows);
        }
        return errors.cluster() != null && ScoreVariance.count(clusters) <= moments.size()
                ? Optional.of("clustered errors need more clusters than the " + moments.size()
                        + " instruments, and there are " + ScoreVariance.count(clusters)
                        + ". Cluster by a finer column, or use se: robust")
                : Optional.empty();
    }

    /** Which of the included columns, by these names, add nothing to the effects and each other, if some do. */
    public Optional<String> collinear(List<String> columns) {
        return moments.dropped().stream()
                .filter(k -> k < included.length)
                .findFirst()
                .map(k -> describe(included, k, columns));
    }

    /** Names a column that is known to be the first dependent one, and those that it combines. All are net of the effects. */
    public String describe(double[][] columns, int dependent, List<String> columnNames) {
        DMatrixRMaj products = new DMatrixRMaj(dependent + 1, dependent + 1);
        for (int a = 0; a <= dependent; a++) {
            for (int b = 0; b <= dependent; b++) {
                products.set(a, b, Matrices.dot(columns[a], columns[b]));
            }
        }
        return Collinearity.of(products, dependent).describe(columnNames)
                + (effects.levels() > 0 ? " once the effects are taken out" : "");
    }

    /** Names the excluded instruments that add nothing. No included column may be {@link #collinear}. */
    public String dropped() {
        return moments.dropped().stream()
                .map(k -> Spelling.quote(names.get(k - included.length)))
                .collect(Collectors.joining(", "));
    }

    /** About the clusters, the effects and the instruments that were left out. */
    public List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        errors.fewClusters(ScoreVariance.count(clusters)).ifPresent(warnings::add);
        double crowding = effects.crowding(clusters.length);
        if (crowding > 1 && !adjusted) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "There are %,d effects for %,d rows. The errors make no allowance for them, and may need widening by %.0f%%.",
                    effects.levels(),
                    clusters.length,
                    100 * Math.sqrt(crowding) - 100));
        }
        if (!moments.dropped().isEmpty()) {
            warnings.add("These instruments add nothing to the other columns and the effects, and were left out: "
                    + dropped() + ".");
        }
        return warnings;
    }

    /**
     * Each endogenous column's first-stage F, less the share of the rows that the effects use up. {@code exogenous} are the other
     * regressors. Whatever they leave of the included columns, as under a hold or a tie, is an instrument too.
     */
    public double[] strengths(double[][] exogenous, double[]... endogenous) {
        double[] weights = new double[clusters.length];
        Arrays.fill(weights, 1);
        TwoStageLeastSquares stages = new TwoStageLeastSquares(
                exogenous,
                endogenous,
                Stream.of(included, excluded).flatMap(Arrays::stream).toArray(double[][]::new),
                weights);
        double left = 1 - (double) effects.levels() / clusters.length;
        return IntStream.range(0, endogenous.length)
                .mapToDouble(k -> left * stages.firstStageF(exogenous.length + k, clusters))
                .toArray();
    }
}
