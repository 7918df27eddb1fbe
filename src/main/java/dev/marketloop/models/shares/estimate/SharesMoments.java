package dev.marketloop.models.shares.estimate;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.ChoiceProbabilities;
import dev.marketloop.demand.Markups;
import dev.marketloop.demand.Ownership;
import dev.marketloop.demand.Utilities;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.SupplyTerms;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The blocks of moments of demand, of supply and of each survey, with their exact Jacobians. Values are those of all the parameters,
 * with correlated tastes as their root. Each inversion starts from the last one's δ.
 */
final class SharesMoments {
    /** Markets are worked on in blocks of about this many products times agents. */
    private static final int BLOCK = 5000;

    final SharesProducts products;
    final List<Survey> surveys;

    private final SharesTerms terms;
    private final @Nullable SupplyTerms supply;
    private final Workers workers;
    private final List<String> names;
    private final List<String> searched;
    private final int linear;
    private final int nonlinear;
    private final int block;

    /** The parameters that enter utility's derivative in the price, with the column by which they do. */
    private final Map<Integer, String> priceColumns = new HashMap<>();

    // The last point with Jacobians, and the last of all.
    private @Nullable Point last;
    private @Nullable Point latest;

    private String fault = "";

    SharesMoments(SharesProducts products, List<Survey> surveys, Workers workers) {
        this.products = products;
        this.surveys = surveys;
        this.workers = workers;
        terms = products.terms;
        supply = terms.supply();
        names = terms.names();
        searched = terms.searched();
        linear = terms.linear().size();
        nonlinear = terms.nonlinear().size();
        SharesMarket first = products.markets.get(0);
        block = Math.max(1, BLOCK / first.size() / first.agents().size());
        terms.meanColumns().forEach(column -> priceColumns.put(names.indexOf(SharesTerms.UTILITY + column), column));
        terms.tastes().forEach(taste -> priceColumns.put(names.indexOf(taste.name()), taste.column()));
        priceColumns.values().removeIf(column -> !terms.followsPrice(column));
    }

    /** Whether the blocks have exact Hessians too. */
    boolean hasHessian() {
        return supply == null
                && surveys.isEmpty()
                && !terms.nested()
                && terms.tasteTerms().signs().isEmpty();
    }

    private boolean isNonlinear(int parameter) {
        return parameter >= linear && parameter < linear + nonlinear;
    }

    boolean movesPriceSlope(int parameter) {
        return priceColumns.containsKey(parameter);
    }

    /** Why the moments could not be computed, when that last happened; empty if it has not. */
    String fault() {
        return fault;
    }

    /** Empty if the moments cannot be computed at these values. */
    Optional<Point> at(double[] values) {
        Point before = last;
        for (Point known : Arrays.asList(before, latest)) {
            if (known != null
                    && searched.stream().mapToInt(names::indexOf).allMatch(k -> known.values[k] == values[k])) {
                return Optional.of(known);
            }
        }
        Point point = new Point(values);
        Optional<String> failed = byMarket(m -> point.solve(m, before)).stream()
                .flatMap(Optional::stream)
                .findFirst();
        failed.ifPresent(why -> fault = why);
        latest = failed.isPresent() ? null : point;
        return Optional.ofNullable(latest);
    }

    private <T> List<T> byMarket(IntFunction<T> work) {
        List<T> all = new ArrayList<>();
        workers.blocks(products.markets.size(), block, (from, to) -> {
                    List<T> some = new ArrayList<>();
                    for (int m = from; m < to; m++) {
                        some.add(work.apply(m));
                    }
                    return some;
                })
                .forEach(all::addAll);
        return all;
    }

    private static double[] sum(double[][] byMarket) {
        double[] sum = new double[byMarket[0].length];
        for (double[] part : byMarket) {
            Lanes.addRow(sum, 1, part);
        }
        return sum;
    }

    /** The δ that gives the shares at one value of the searched parameters, and what follows from it. */
    final class Point {
        final double[] values;
        final Preferences preferences;
        final double[] delta = new double[products.table.rows()];

        /** With a supply side, those that the prices imply. */
        final double[] costs = new double[supply == null ? 0 : delta.length];

        /** By survey and market. */
        private final double[][][] parts = new double[surveys.size()][products.markets.size()][];

        // By parameter, null where they are 0: the derivatives of δ, of the costs on their regression's scale, and of
        // each survey's parts in each market.
        private final double[] @Nullable [] deltaJacobian = new double[names.size()][];
        private final double[] @Nullable [] costJacobian = new double[names.size()][];
        private final double[][][] @Nullable [] partsJacobian = new double[names.size()][][][];

        private boolean differentiated;

        private Point(double[] values) {
            this.values = values.clone();
            preferences = Preferences.at(products, values);
        }

        /** Gives the fault, if there is one. */
        private Optional<String> solve(int m, @Nullable Point near) {
            SharesMarket market = products.markets.get(m);
            if (nonlinear == 0 && supply == null) {
                market.put(Matrices.pick(products.logOdds, market.rows()), delta);
                return Optional.empty();
            }
            ChoiceProbabilities probabilities = preferences
                    .fitted(products, market, near == null ? null : near.extrapolate(market, values))
                    .orElse(null);
            if (probabilities == null) {
                return Optional.of("the shares of " + products.place(market)
                        + " cannot be inverted at these tastes. Give smaller ones under 'start' or 'hold'");
            }
            market.put(probabilities.delta(), delta);
            for (int s = 0; s < surveys.size(); s++) {
                parts[s][m] = surveys.get(s).new Choices(m, probabilities).parts();
            }
            if (supply == null) {
                return Optional.empty();
            }
            Markups markups = markups(market, probabilities).orElse(null);
            if (markups == null) {
                return Optional.of(
                        "in " + products.place(market) + " some product's demand does not fall with its price,"
                                + " so no costs explain the prices. Give price terms further below 0 under 'start'");
            }
            double[] own = Matrices.plus(market.prices(), -1, markups.values);
            market.put(own, costs);
            for (int j = 0; j < own.length; j++) {
                if (!Double.isFinite(supply.outcome(own[j]))) {
                    return Optional.of("in " + products.place(market) + " the price of product "
                            + products.names(market).get(j) + " implies a cost of " + Decimals.rounded(own[j], 3)
                            + ", which has no logarithm. Give 'supply' a 'floor' or 'form: linear', or give price terms"
                            + " further below 0 under 'start'");
                }
            }
            return Optional.empty();
        }

        private Optional<Markups> markups(SharesMarket market, ChoiceProbabilities probabilities) {
            return Markups.of(
                    preferences.demand(market, probabilities).today(),
                    Ownership.portfolios(market.recode(products.firms)));
        }

        private ChoiceProbabilities probabilities(int m) {
            SharesMarket market = products.markets.get(m);
            return preferences.at(market, Matrices.pick(delta, market.rows()));
        }

        /** The costs on their regression's scale. */
        double[] costOutcomes() {
            return supply == null
                    ? costs
                    : Arrays.stream(costs).map(supply::outcome).toArray();
        }

        /** The model's value of each micro moment, by name. */
        Value.Fields micro() {
            Value.Fields all = Value.fields();
            for (int s = 0; s < surveys.size(); s++) {
                double[] found = surveys.get(s).values(sum(parts[s]));
                for (int k = 0; k < found.length; k++) {
                    all = all.with(surveys.get(s).moments.get(k).name(), found[k]);
                }
            }
            return all;
        }

        List<MomentBlock> blocks(SharesRegressors regressors) {
            return blocks(regressors, parameter -> this, column -> column);
        }

        /** With each parameter's derivatives taken at its own {@code source}, and δ's then passed through {@code net}. */
        List<MomentBlock> blocks(SharesRegressors regressors, IntFunction<Point> source, UnaryOperator<double[]> net) {
            List<MomentBlock> blocks = new ArrayList<>();
            blocks.add(new MomentBlock.Residuals(
                    regressors.equation,
                    delta,
                    k -> Optional.ofNullable(source.apply(k).deltaDerivative(k))
                            .map(net)
                            .orElse(null),
                    hasHessian() ? this::differentiate : null));
            if (regressors.supply != null) {
                blocks.add(new MomentBlock.Residuals(
                        regressors.supply, costOutcomes(), k -> source.apply(k).costDerivative(k), null));
            }
            for (int s = 0; s < surveys.size(); s++) {
                int index = s;
                Survey survey = surveys.get(s);
                double[] whole = sum(parts[s]);
                blocks.add(survey.block(
                        whole,
                        k -> {
                            double[][][] found =
                                    isNonlinear(k) ? source.apply(k).differentiated().partsJacobian[k] : null;
                            return found == null ? new double[whole.length] : sum(found[index]);
                        },
                        () -> byMarket(m -> survey.new Choices(m, probabilities(m)).squares(whole)).stream()
                                .reduce((a, b) -> CommonOps_DDRM.add(a, b, null))
                                .orElseThrow()));
            }
            return blocks;
        }

        double @Nullable [] deltaDerivative(int parameter) {
            return isNonlinear(parameter) ? differentiated().deltaJacobian[parameter] : null;
        }

        double @Nullable [] costDerivative(int parameter) {
            return searched.contains(names.get(parameter)) ? differentiated().costJacobian[parameter] : null;
        }

        private Point differentiated() {
            if (!differentiated) {
                differentiate(null);
            }
            return this;
        }

        /** Computes the Jacobians. Given weights on the rows, the same pass gives the Hessian of weights'δ. */
        private DMatrixRMaj differentiate(double @Nullable [] weights) {
            for (String name : searched) {
                int k = names.indexOf(name);
                deltaJacobian[k] = k < linear ? null : new double[delta.length];
                costJacobian[k] = new double[costs.length];
                partsJacobian[k] = k < linear ? null : new double[surveys.size()][products.markets.size()][];
            }
            double[] total = sum(byMarket(m -> differentiate(m, weights)).toArray(double[][]::new));
            differentiated = true;
            if (Arrays.stream(deltaJacobian)
                    .allMatch(column -> column == null || Double.isFinite(Matrices.largest(column)))) {
                last = this;
            }
            DMatrixRMaj hessian = new DMatrixRMaj(names.size(), names.size());
            if (weights != null) {
                CommonOps_DDRM.insert(DMatrixRMaj.wrap(nonlinear, nonlinear, total), hessian, linear, linear);
            }
            return hessian;
        }

        private double[] differentiate(int m, double @Nullable [] weights) {
            SharesMarket market = products.markets.get(m);
            ChoiceProbabilities probabilities = probabilities(m);
            List<Utilities> changes = new ArrayList<>();
            for (int t = 0; t < nonlinear; t++) {
                changes.add(
                        t < terms.tastes().size()
                                ? Utilities.of(market.columns()[t], preferences.derivative(t, market.agents()))
                                : probabilities.likeRho(rhoChanges(market, linear + t)));
            }
            DeltaDerivatives moves = new DeltaDerivatives(probabilities, changes);
            for (int t = 0; t < nonlinear; t++) {
                market.put(moves.jacobian[t], Objects.requireNonNull(deltaJacobian[linear + t]));
            }
            if (supply != null || !surveys.isEmpty()) {
                followChoices(m, probabilities, moves);
            }
            return weights == null ? new double[0] : moves.hessian(Matrices.pick(weights, market.rows()));
        }

        /** The derivatives that need those of each agent's probabilities. */
        private void followChoices(int m, ChoiceProbabilities probabilities, DeltaDerivatives moves) {
            SharesMarket market = products.markets.get(m);
            Optional<Markups> markups = supply == null ? Optional.empty() : markups(market, probabilities);
            List<Survey.Choices> choices = surveys.stream()
                    .map(survey -> survey.new Choices(m, probabilities))
                    .toList();
            double[][] changes = new double[market.size()][market.agents().size()];
            for (int k = 0; k < linear + nonlinear; k++) {
                double[] column = costJacobian[k];
                if (column == null) {
                    continue;
                }
                // The linear parameters come first, and leave the probabilities as they are.
                if (k >= linear) {
                    moves.follow(k - linear, changes);
                    for (int s = 0; s < choices.size(); s++) {
                        Objects.requireNonNull(partsJacobian[k])[s][m] =
                                choices.get(s).derivative(changes);
                    }
                }
                if (supply != null) {
                    double[] derivative = markups.isEmpty()
                            ? Utilities.constant(market.size(), Double.NaN)
                            : markups.get().derivative(changes, slopeChanges(market, k), rhoChanges(market, k));
                    for (int j = 0; j < derivative.length; j++) {
                        column[market.rows()[j]] = -derivative[j] * supply.slope(costs[market.rows()[j]]);
                    }
                }
            }
        }

        private Utilities slopeChanges(SharesMarket market, int parameter) {
            String column = priceColumns.get(parameter);
            return column == null
                    ? Utilities.NONE
                    : Utilities.of(
                            products.priceTerms.slopes(market, column),
                            parameter < linear
                                    ? Utilities.constant(market.agents().size(), 1)
                                    : preferences.derivative(parameter - linear, market.agents()));
        }

        private double[] rhoChanges(SharesMarket market, int parameter) {
            double[] byRho = new double[terms.nests().size()];
            Arrays.setAll(byRho, r -> parameter == linear + terms.tastes().size() + r ? 1 : 0);
            return preferences.byNest(market, byRho);
        }

        /** How δ changes when the shares are summed over other agents; NaN where they cannot be inverted. */
        double[] shift(Agents others) {
            return products.column(byMarket(m -> {
                SharesMarket market = products.markets.get(m).with(others);
                double[] own = Matrices.pick(delta, market.rows());
                return preferences
                        .fitted(products, market, own)
                        .map(moved -> Matrices.plus(moved.delta(), -1, own))
                        .orElseGet(() -> Utilities.constant(own.length, Double.NaN));
            })::get);
        }

        /** One market's δ at other values, to first order. */
        private double[] extrapolate(SharesMarket market, double[] other) {
            double[] guess = Matrices.pick(delta, market.rows());
            for (int k = linear; k < linear + nonlinear; k++) {
                Lanes.addRow(
                        guess,
                        other[k] - values[k],
                        Matrices.pick(Objects.requireNonNull(deltaJacobian[k]), market.rows()));
            }
            return guess;
        }
    }
}
