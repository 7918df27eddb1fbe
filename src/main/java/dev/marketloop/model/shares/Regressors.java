package dev.marketloop.model.shares;

import dev.marketloop.econometrics.Absorbed;
import dev.marketloop.econometrics.LinearGmm;
import dev.marketloop.econometrics.StandardErrors;
import dev.marketloop.econometrics.TwoStageLeastSquares;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The linear part of the model: its columns and instruments, net of the effects. */
final class Regressors {

    final Absorbed effects;

    /** In the order of {@link Terms#linear}. */
    final double[][] columns;

    /** With the first step's weight. */
    final LinearGmm moments;

    private final Terms terms;
    private final int rows;
    private final List<String> instruments;
    private final double[][] excluded;
    private final StandardErrors errors;
    private final int[] clusters;

    Regressors(Products products, StandardErrors errors) {
        this.errors = errors;
        terms = products.terms;
        rows = products.table.rows();
        Map<String, double[]> named = Instruments.of(products);
        instruments = List.copyOf(named.keySet());
        effects = new Absorbed(products.table, terms.effects());
        columns = Stream.concat(
                        terms.utility().stream().map(products.table::numbers),
                        Stream.of(products.prices, products.logWithin)
                                .limit(terms.endogenous().size()))
                .map(effects::net)
                .toArray(double[][]::new);
        excluded = named.values().stream().map(effects::net).toArray(double[][]::new);
        clusters = errors.clusters(products.table);
        moments = LinearGmm.of(
                Stream.concat(Arrays.stream(columns, 0, terms.utility().size()), Arrays.stream(excluded))
                        .toArray(double[][]::new),
                clusters);
    }

    /** Why there can be no estimate. */
    Optional<Estimate> obstacle() {
        int included = terms.utility().size();
        if (rows <= effects.levels() + included + excluded.length) {
            return Optional.of(Estimate.none(
                    Status.WAITING,
                    "there are " + rows + " rows, which is too few for the instruments and the effects",
                    rows));
        }
        if (errors.cluster() != null && clusterCount() <= moments.size()) {
            return Optional.of(Estimate.none(
                    Status.WAITING,
                    "clustered errors need more clusters than the " + moments.size() + " instruments, and there are "
                            + clusterCount() + ". Cluster by a finer column, or use se: robust",
                    rows));
        }
        String cause;
        if (!moments.dropped().isEmpty() && moments.dropped().get(0) < included) {
            cause = Spelling.quote(terms.utility().get(moments.dropped().get(0)))
                    + " adds nothing to the effects and the columns before it. Remove it from 'utility'";
        } else if (moments.size() < terms.names().size()) {
            cause = "too few instruments are left without those that add nothing to the others (" + dropped()
                    + "). Add instruments";
        } else {
            int lost = moments.unidentified(columns);
            if (lost < 0) {
                return Optional.empty();
            }
            cause = "the instruments cannot tell " + terms.linear().get(lost)
                    + " from the other terms and the effects. Add instruments that move its column, or remove effects";
        }
        return Optional.of(Estimate.none(Status.NOT_IDENTIFIED, cause, rows));
    }

    /** ξ, at the best linear parameters for this δ. */
    double[] residuals(LinearGmm weighted, double[] delta) {
        double[] net = effects.net(delta);
        return LinearGmm.residuals(columns, net, weighted.coefficients(columns, net));
    }

    /** With the first stages' F statistics, and warnings about the instruments. */
    Estimate reviewed(Estimate estimate) {
        List<String> warnings = new ArrayList<>();
        errors.fewClusters(clusterCount()).ifPresent(warnings::add);
        if (!moments.dropped().isEmpty()) {
            warnings.add("These instruments add nothing to the other columns and the effects, and were left out: "
                    + dropped() + ".");
        }
        double share = (double) effects.levels() / rows;
        effects.crowding(rows).ifPresent(warnings::add);
        int included = terms.utility().size();
        double[] ones = new double[rows];
        Arrays.fill(ones, 1);
        TwoStageLeastSquares stages = new TwoStageLeastSquares(
                Arrays.copyOf(columns, included),
                Arrays.copyOfRange(columns, included, columns.length),
                excluded,
                ones);
        Estimate reviewed = estimate;
        for (int k = included; k < columns.length; k++) {
            double strength = (1 - share) * stages.firstStageF(k, clusters);
            TwoStageLeastSquares.weak(strength, terms.linear().get(k)).ifPresent(warnings::add);
            reviewed = reviewed.withStatistic(TwoStageLeastSquares.STRENGTH + (k == included ? "" : "_nest"), strength);
        }
        return reviewed.withWarnings(warnings);
    }

    private int clusterCount() {
        return Arrays.stream(clusters).max().orElse(-1) + 1;
    }

    private String dropped() {
        return moments.dropped().stream()
                .map(k -> instruments.get(k - terms.utility().size()))
                .collect(Collectors.joining(", "));
    }
}
