package dev.marketloop.models.shares.estimate;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.econometrics.gmm.InstrumentSet;
import dev.marketloop.econometrics.gmm.LinearEquation;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.shares.data.Instruments;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.StrayCells;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The linear part of the model: the columns and instruments of demand, net of the effects, and those of supply. */
final class SharesRegressors {

    final Absorbed effects;

    /** In the order of {@link SharesTerms#linear}. */
    final double[][] columns;

    /** The instruments, made orthonormal. */
    final LinearGmm moments;

    final LinearEquation equation;

    final @Nullable LinearEquation supply;

    private final ParameterLayout layout;
    private final SharesProducts products;
    private final SharesTerms terms;
    private final int rows;
    private final int otherMoments;
    private final List<String> exogenous;
    private final InstrumentSet instruments;
    private final @Nullable InstrumentSet supplyInstruments;

    /** With the spec's instruments. */
    static SharesRegressors of(
            SharesProducts products, StandardErrors errors, boolean adjusted, ParameterLayout layout) {
        Map<String, double[]> ofSupply = Instruments.ofSupply(products);
        int others = ofSupply.size() + products.terms.micro().size();
        return new SharesRegressors(
                products, errors, adjusted, layout, Instruments.ofDemand(products, layout, others), ofSupply);
    }

    /** With these excluded instruments. */
    SharesRegressors(
            SharesProducts products,
            StandardErrors errors,
            boolean adjusted,
            ParameterLayout layout,
            Map<String, double[]> ofDemand,
            Map<String, double[]> ofSupply) {
        this.layout = layout;
        this.products = products;
        terms = products.terms;
        rows = products.table.rows();
        otherMoments = ofSupply.size() + terms.micro().size();
        effects = new Absorbed(products.table, terms.effects());
        columns = terms.linear().stream()
                .map(name -> effects.net(column(products, name)))
                .toArray(double[][]::new);
        exogenous = terms.linear().stream()
                .filter(Predicate.not(terms.endogenous()::contains))
                .toList();
        int[] clusters = errors.clusters(products.table);
        instruments = new InstrumentSet(effects, columns(exogenous), ofDemand, errors, adjusted, clusters);
        moments = instruments.moments();
        equation = instruments.equation(columns, 0);
        double[][] costs =
                terms.costs().stream().map(name -> column(products, name)).toArray(double[][]::new);
        supplyInstruments = costs.length == 0
                ? null
                : new InstrumentSet(new Absorbed(products.table, List.of()), costs, ofSupply, errors, false, clusters);
        supply = supplyInstruments == null
                ? null
                : supplyInstruments.equation(costs, layout.slots().size() - costs.length);
    }

    /** That of a coefficient in either regression. */
    static double[] column(SharesProducts products, String name) {
        if (!name.startsWith(SharesTerms.RHO)) {
            return StrayCells.numbers(products.table, name.substring(name.indexOf('.') + 1));
        }
        int nest = products.terms.rhos().indexOf(name);
        double[] column = products.logWithin.clone();
        Arrays.setAll(column, row -> !products.terms.eachNest() || products.nests[row] == nest ? column[row] : 0);
        return column;
    }

    /** A column's fitted values from the instruments and the effects. */
    double[] firstStage(double[] column) {
        return Matrices.plus(column, -1, moments.unexplained(effects.net(column)));
    }

    /** The plain logit's values of all the parameters, by two-stage least squares. */
    double[] logit() {
        ParameterLayout linear = layout.part(0, columns.length);
        double[] held = linear.values(new double[linear.size()]);
        double[] found = moments.coefficients(free(linear), LinearGmm.residuals(columns, products.logOdds, held));
        return Arrays.copyOf(linear.values(found), layout.slots().size());
    }

    /** The first step's weighting matrix omits ξ's variance. The plain logit's is used, which is the same from every start. */
    double logitVariance() {
        double[] xi = equation.residuals(products.logOdds, logit());
        return Math.max(1e-6, Matrices.dot(xi, xi) / xi.length);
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
        Optional<String> shortage = instruments
                .shortage()
                .or(() -> Optional.ofNullable(supplyInstruments).flatMap(InstrumentSet::shortage));
        if (shortage.isPresent()) {
            return shortage.map(cause -> Estimate.none(Status.WAITING, cause, rows));
        }
        String cause;
        Optional<String> collinear = instruments.collinear(exogenous);
        Optional<String> ofCost = Optional.ofNullable(supplyInstruments).flatMap(set -> set.collinear(terms.costs()));
        if (ofCost.isPresent()) {
            cause = ofCost.get() + ". Remove one term from 'cost'";
        } else if (collinear.isPresent()) {
            cause = collinear.get() + ". Remove one term from 'utility'";
        } else if (moments.size() - exogenous.size()
                < Instruments.needing(terms, layout, otherMoments).size()) {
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
        if (supplyInstruments != null) {
            warnings.addAll(supplyInstruments.warnings());
        }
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
            Optional<String> weak = TwoStageLeastSquares.weak(strengths[k], name);
            weak.ifPresent(warnings::add);
            withFirstStage = withFirstStage.withWeak(weak.isPresent() ? List.of(name) : List.of());
            boolean chief =
                    terms.linearPrice() ? name.equals(SharesTerms.ALPHA) : k == 0 && !name.startsWith(SharesTerms.RHO);
            withFirstStage = withFirstStage.withStatistic(
                    TwoStageLeastSquares.STRENGTH + (chief ? "" : "_" + name.substring(name.indexOf('.') + 1)),
                    strengths[k]);
        }
        return withFirstStage.withWarnings(warnings);
    }
}
