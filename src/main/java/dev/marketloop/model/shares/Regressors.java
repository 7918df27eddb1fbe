package dev.marketloop.model.shares;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.econometrics.gmm.InstrumentSet;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
    private final InstrumentSet instruments;

    Regressors(Products products, StandardErrors errors) {

        terms = products.terms;
        rows = products.table.rows();
        Map<String, double[]> named = Instruments.of(products);

        effects = new Absorbed(products.table, terms.effects());
        columns = Stream.concat(
                        terms.utility().stream().map(products.table::numbers),
                        Stream.of(products.prices, products.logWithin)
                                .limit(terms.endogenous().size()))
                .map(effects::net)
                .toArray(double[][]::new);
        instruments = new InstrumentSet(
                effects,
                Arrays.copyOf(columns, terms.utility().size()),
                named,
                errors,
                errors.clusters(products.table));
        moments = instruments.moments();
    }

    /** Why there can be no estimate. */
    Optional<Estimate> obstacle() {
        Optional<String> shortage = instruments.shortage();
        if (shortage.isPresent()) {
            return shortage.map(cause -> Estimate.none(Status.WAITING, cause, rows));
        }
        String cause;
        if (instruments.collinear() >= 0) {
            cause = Spelling.quote(terms.utility().get(instruments.collinear()))
                    + " adds nothing to the effects and the columns before it. Remove it from 'utility'";
        } else if (moments.size() < terms.names().size()) {
            cause = "too few instruments are left without those that add nothing to the others ("
                    + instruments.dropped() + "). Add instruments";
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
        List<String> warnings = new ArrayList<>(instruments.warnings());
        double[] strengths = instruments.strengths(
                Arrays.copyOfRange(columns, terms.utility().size(), columns.length));
        Estimate reviewed = estimate;
        for (int k = 0; k < strengths.length; k++) {
            TwoStageLeastSquares.weak(strengths[k], terms.endogenous().get(k)).ifPresent(warnings::add);
            reviewed = reviewed.withStatistic(TwoStageLeastSquares.STRENGTH + (k == 0 ? "" : "_nest"), strengths[k]);
        }
        return reviewed.withWarnings(warnings);
    }
}
