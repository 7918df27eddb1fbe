package dev.marketloop.models.shares;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.econometrics.gmm.InstrumentSet;
import dev.marketloop.econometrics.gmm.LinearEquation;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.StrayCells;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** The linear part of the model: its columns and instruments, net of the effects. */
final class SharesRegressors {

    final Absorbed effects;

    /** In the order of {@link SharesTerms#linear}. */
    final double[][] columns;

    /** The instruments, made orthonormal. */
    final LinearGmm moments;

    final LinearEquation equation;

    private final ParameterLayout layout;
    private final SharesTerms terms;
    private final int rows;
    private final List<String> exogenous;
    private final InstrumentSet instruments;

    SharesRegressors(SharesProducts products, StandardErrors errors, boolean adjusted, ParameterLayout layout) {
        this.layout = layout;
        terms = products.terms;
        rows = products.table.rows();
        Map<String, double[]> named = Instruments.of(products, layout);

        effects = new Absorbed(products.table, terms.effects());
        columns = terms.linear().stream()
                .map(name -> name.equals(SharesTerms.RHO)
                        ? products.logWithin
                        : StrayCells.numbers(products.table, name.substring(SharesTerms.UTILITY.length())))
                .map(effects::net)
                .toArray(double[][]::new);
        exogenous = terms.linear().stream()
                .filter(Predicate.not(terms.endogenous()::contains))
                .toList();
        instruments = new InstrumentSet(
                effects, columns(exogenous), named, errors, adjusted, errors.clusters(products.table));
        moments = instruments.moments();
        equation = instruments.equation(columns, 0);
    }

    private double[][] columns(List<String> parameters) {
        List<String> all = terms.linear();
        return parameters.stream().map(name -> columns[all.indexOf(name)]).toArray(double[][]::new);
    }

    /** A column for each free coefficient: those of tied terms added up, and the held left out. */
    private double[][] free(ParameterLayout linear) {
        double[][] free = new double[linear.size()][rows];
        for (int k = 0; k < columns.length; k++) {
            if (linear.isFree(k)) {
                free[linear.coordinate(k)] = Matrices.plus(free[linear.coordinate(k)], 1, columns[k]);
            }
        }
        return free;
    }

    /** Why there can be no estimate. */
    Optional<Estimate> obstacle() {
        Optional<String> shortage = instruments.shortage();
        if (shortage.isPresent()) {
            return shortage.map(cause -> Estimate.none(Status.WAITING, cause, rows));
        }
        String cause;
        Optional<String> collinear = instruments.collinear(exogenous);
        if (collinear.isPresent()) {
            cause = collinear.get() + ". Remove one term from 'utility'";
        } else if (moments.size() - exogenous.size()
                < Instruments.needing(terms, layout).size()) {
            cause = "too few instruments are left without those that add nothing to the others ("
                    + instruments.dropped() + "). Add instruments";
        } else {
            ParameterLayout linear = layout.part(0, columns.length);
            double[][] free = free(linear);
            int lost = moments.unidentified(free);
            if (lost < 0) {
                return Optional.empty();
            }
            List<Integer> dependent = LinearGmm.of(free, new int[rows]).dropped();
            cause = !dependent.isEmpty()
                    ? instruments.describe(free, dependent.get(0), linear.freeNames()) + ". Remove one term or effect"
                    : "the instruments cannot tell " + linear.freeNames().get(lost)
                            + " from the other terms and the effects. Add instruments that move its column, or remove effects";
        }
        return Optional.of(Estimate.none(Status.NOT_IDENTIFIED, cause, rows));
    }

    /** With the first stages' F statistics, and warnings about the instruments. */
    Estimate withFirstStage(Estimate estimate) {
        List<String> warnings = new ArrayList<>(instruments.warnings());
        ParameterLayout linear = layout.part(0, columns.length);
        double[][] free = free(linear);
        // Tied terms are one regressor, under the name of the price if it is among them.
        Map<Integer, String> named = new LinkedHashMap<>();
        for (String name : terms.endogenous()) {
            named.merge(
                    linear.coordinate(terms.linear().indexOf(name)),
                    name,
                    (first, later) -> later.equals(SharesTerms.ALPHA) ? later : first);
        }
        named.remove(-1);
        List<String> endogenous = List.copyOf(named.values());
        double[] strengths = endogenous.isEmpty()
                ? new double[0]
                : instruments.strengths(
                        IntStream.range(0, free.length)
                                .filter(c -> !named.containsKey(c))
                                .mapToObj(c -> free[c])
                                .toArray(double[][]::new),
                        named.keySet().stream().map(c -> free[c]).toArray(double[][]::new));
        Estimate withFirstStage = estimate;
        for (int k = 0; k < strengths.length; k++) {
            String name = endogenous.get(k);
            TwoStageLeastSquares.weak(strengths[k], name).ifPresent(warnings::add);
            boolean chief =
                    terms.linearPrice() ? name.equals(SharesTerms.ALPHA) : k == 0 && !name.equals(SharesTerms.RHO);
            withFirstStage = withFirstStage.withStatistic(
                    TwoStageLeastSquares.STRENGTH + (chief ? "" : "_" + name.substring(name.indexOf('.') + 1)),
                    strengths[k]);
        }
        return withFirstStage.withWarnings(warnings);
    }
}
