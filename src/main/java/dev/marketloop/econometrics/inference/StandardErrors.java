package dev.marketloop.econometrics.inference;

import dev.marketloop.input.Setting;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The estimator option {@code se}: from the information, robust, or clustered by a column.
 *
 * @param given false if the study leaves it to the data
 */
public record StandardErrors(boolean sandwich, @Nullable String cluster, boolean given) {
    public static final int FEW_CLUSTERS = 30;

    /** How a warning of few clusters begins. */
    public static final String ONLY = "There are only ";

    public StandardErrors(boolean sandwich, @Nullable String cluster) {
        this(sandwich, cluster, true);
    }

    /** The errors for a table. Sampling weights make the sandwich the default. */
    public StandardErrors on(Table table) {
        return on(table.hasRole(Weights.WEIGHT));
    }

    public StandardErrors on(boolean weighted) {
        return weighted && !given ? new StandardErrors(true, cluster, false) : this;
    }

    /** Whether the study asks for the information, which takes each weight as that many observations. */
    public boolean countsWeights() {
        return given && !sandwich;
    }

    /** A warning, if the study asks for clustered errors and there are this few clusters. */
    public Optional<String> fewClusters(int clusters) {
        return given && cluster != null && clusters < FEW_CLUSTERS
                ? Optional.of(ONLY + clusters + " clusters, so the intervals are likely too narrow.")
                : Optional.empty();
    }

    /** A warning for rows whose weights are not all 1, if these errors count them. {@code units} is what the rows are. */
    public Optional<String> countedWeights(String units) {
        return sandwich
                ? Optional.empty()
                : Optional.of("The errors take each weight as that many identical " + units
                        + ". For sampling weights, use se: robust.");
    }

    /** The scores of one likelihood. Only a sandwich asks for their variance; otherwise the information stands for it. */
    public Scores scores(double observations, Curvature likelihood, Supplier<DMatrixRMaj> variance) {
        Scores scores = Scores.independent(observations, likelihood);
        return sandwich ? scores.withVariance(variance.get()) : scores;
    }

    public static StandardErrors parse(Setting option) {
        if (option.isMap()) {
            return new StandardErrors(
                    true, option.allow("cluster").get("cluster").text());
        }
        if (option.is("cluster")) {
            throw option.refuse("'cluster' needs a column", "Write se: {cluster: market}");
        }
        return new StandardErrors(option.choice("information", "robust").equals("robust"), null, option.given());
    }

    /** For an estimator that matches moments, where the default is robust. */
    public static StandardErrors ofMoments(Setting option) {
        if (option.is("information")) {
            throw option.refuse(
                    "this estimator has no likelihood, and so no information",
                    "Use se: robust, or se: {cluster: COLUMN}");
        }
        return option.given() ? parse(option) : new StandardErrors(true, null);
    }

    /** Each row's cluster, from 0, or {@link ScoreVariance#ALONE}. */
    public int[] clusters(Table table) {
        return cluster == null
                ? IntStream.generate(() -> ScoreVariance.ALONE)
                        .limit(table.rows())
                        .toArray()
                : table.ids(cluster, new Ids());
    }

    /** Whether no cluster spans two markets. */
    public boolean withinMarkets() {
        return cluster == null || cluster.equals(Table.MARKET);
    }
}
