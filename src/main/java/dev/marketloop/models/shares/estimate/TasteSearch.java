package dev.marketloop.models.shares.estimate;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.Utilities;
import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.gmm.GmmObjective;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.Taste;
import dev.marketloop.models.shares.economics.Correlations;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.random.Draws;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The scales, starts and bounds of the search. It uses the objective's Hessian, since δ's derivative in a standard deviation
 * vanishes at 0: Gauss-Newton could neither leave that point nor end on it.
 */
final class TasteSearch {
    /** Near 1, a nest's shares can hardly be inverted. */
    static final Range RHO = Range.closed(0, 0.99);

    /** In standard errors, roughly. */
    private static final double TOLERANCE = 1e-6;

    /** How far a standard deviation moves utility at the default start. */
    private static final double USUAL = 0.5;

    /** About how far one unit of ρ does. */
    private static final double RHO_SCALE = 3;

    private static final int MOST_DOUBLINGS = 8;

    final TrustRegion optimiser;

    private final SharesProducts products;
    private final SharesMoments moments;
    private final ParameterLayout searched;
    private final List<Taste> tastes;
    private final int linear;

    /** Whether standard deviations stop at 0. Where the sign changes nothing they may cross it, and with the user's nodes they must. */
    private final boolean floored;

    TasteSearch(SharesMoments moments, ParameterLayout searched) {
        this.moments = moments;
        this.searched = searched;
        products = moments.products;
        tastes = products.terms.tastes();
        linear = products.terms.linear().size();
        floored = products.ownNodes
                && !Agents.mirrored(products.terms.tasteTerms().random().size());
        double[] scales = IntStream.range(0, searched.slots().size())
                .mapToDouble(k -> searched.isFree(k) ? rootMeanSquare(k, !isLognormal(k)) : 0)
                .toArray();
        List<Range> ranges = new ArrayList<>(searched.box().ranges());
        for (int k = 0; k < scales.length; k++) {
            if (floored && isFreeSigma(k)) {
                ranges.set(searched.coordinate(k), Range.closed(0, Double.POSITIVE_INFINITY));
            }
        }
        optimiser = new TrustRegion(searched.restrict(scales), new Box(ranges), TOLERANCE);
    }

    private Optional<Taste> taste(int parameter) {
        return parameter >= linear && parameter < linear + tastes.size()
                ? Optional.of(tastes.get(parameter - linear))
                : Optional.empty();
    }

    private boolean is(Taste.Kind kind, int parameter) {
        return taste(parameter).filter(taste -> taste.kind() == kind).isPresent();
    }

    private boolean isLognormal(int parameter) {
        return taste(parameter)
                .filter(taste -> products.terms.tasteTerms().sign(taste.column()) != 0)
                .isPresent();
    }

    /** The root mean square of what one unit of a parameter adds to utility, or without its column to a coefficient. */
    private double rootMeanSquare(int parameter, boolean withColumn) {
        if (parameter >= linear + tastes.size()) {
            return RHO_SCALE;
        }
        double sum = 0;
        if (parameter < linear) {
            double[] column =
                    products.table.numbers(products.terms.meanColumns().get(parameter));
            sum = Lanes.dot(column, column);
        }
        for (int m = 0; parameter >= linear && m < products.markets.size(); m++) {
            SharesMarket market = products.markets.get(m);
            double[] weights = market.agents().weights();
            double[] column = market.columns()[parameter - linear];
            double[] squares = market.agents().traits()[parameter - linear].clone();
            Lanes.multiply(squares, squares, squares);
            sum += Lanes.dot(weights, squares)
                    / Lanes.dot(weights, Utilities.constant(weights.length, 1))
                    * (withColumn ? Lanes.dot(column, column) : column.length);
        }
        return sum > 0 ? Math.sqrt(sum / products.table.rows()) : 1;
    }

    /** How far one unit of a free parameter, with those tied to it, moves utility. */
    double scale(int parameter) {
        return optimiser.scales()[searched.coordinate(parameter)];
    }

    /** Whether a parameter is a standard deviation that is searched for. */
    boolean isFreeSigma(int parameter) {
        return searched.isFree(parameter) && is(Taste.Kind.SPREAD, parameter);
    }

    /**
     * The study's start, filled in with the defaults. With a supply side, the default price terms grow until every markup leaves a cost.
     *
     * @param logit the plain logit's coefficients
     */
    double[] firstStart(double[] logit) {
        SharesTerms terms = products.terms;
        boolean supply = terms.supply() != null;
        boolean meanPrice = IntStream.range(0, logit.length)
                .anyMatch(k -> moments.movesPriceSlope(k) && (k < linear || is(Taste.Kind.LOCATION, k)));
        double[] usual = new double[logit.length];
        for (int k = 0; k < usual.length; k++) {
            boolean slope = supply && moments.movesPriceSlope(k);
            if (!searched.isFree(k)) {
                usual[k] = 0;
            } else if (k < linear) {
                boolean alpha = searched.slots().get(k).name().equals(SharesTerms.ALPHA);
                usual[k] = alpha && !(logit[k] < 0) ? -1 / scale(k) : logit[k];
            } else if (k >= linear + tastes.size()) {
                usual[k] = USUAL;
            } else if (isFreeSigma(k)) {
                usual[k] = (slope ? USUAL / 4 : USUAL) / scale(k);
            } else if (is(Taste.Kind.LOCATION, k)) {
                usual[k] = -Portable.log(rootMeanSquare(k, true));
            } else if (slope && !meanPrice && is(Taste.Kind.DEMOGRAPHIC, k)) {
                usual[k] = -1 / scale(k);
            }
        }
        double[] start = start(usual);
        for (int round = 0; supply && round < MOST_DOUBLINGS && !hasCosts(start); round++) {
            for (int k = 0; k < usual.length; k++) {
                if (moments.movesPriceSlope(k) && !isFreeSigma(k)) {
                    usual[k] = is(Taste.Kind.LOCATION, k) ? usual[k] + Portable.log(2) : 2 * usual[k];
                }
            }
            double[] steeper = start(usual);
            if (Arrays.equals(steeper, start)) {
                break;
            }
            start = steeper;
        }
        return start;
    }

    private boolean hasCosts(double[] values) {
        return moments.at(values)
                .filter(point ->
                        Arrays.stream(point.costs).filter(cost -> cost > 0).count() > 0.9 * point.costs.length)
                .isPresent();
    }

    private double[] start(double[] usual) {
        return new Correlations(products.terms.tasteTerms(), linear)
                .root(searched.start(usual))
                .orElseThrow(() -> GmmFailure.notConverged(
                        "no distribution of tastes has the correlations under 'start'. Give smaller ones"));
    }

    /** The first start, and others that are scattered round it. */
    List<double[]> starts(double[] first, int count) {
        return IntStream.range(0, count)
                .mapToObj(index -> {
                    Draws draws = Draws.of(1, "starts").at(index, 0);
                    double[] start = first.clone();
                    for (int k = linear; k < start.length; k++) {
                        if (index > 0 && searched.isFree(k)) {
                            double reach = is(Taste.Kind.LOCATION, k) ? 0 : Math.abs(start[k]);
                            start[k] += draws.normal(k - linear) * Math.max(1 / scale(k), reach);
                        }
                    }
                    return withoutSigns(start);
                })
                .toList();
    }

    /** A {@code rough} end only gives the next step its weight. */
    Optimum minimise(GmmObjective objective, double[] start, boolean rough) {
        Optimum first = search(objective, start, rough);
        // At 0 the gradient is only integration error, which can trap a parameter there though the objective falls
        // further out.
        double[] lifted = first.point().clone();
        for (int k = 0; floored && k < searched.slots().size(); k++) {
            int c = searched.coordinate(k);
            if (isFreeSigma(k)
                    && lifted[c] == 0
                    && first.curvature().information().get(c, c) < 0) {
                lifted[c] = USUAL / scale(k);
            }
        }
        Optimum end = Arrays.equals(lifted, first.point()) ? first : search(objective, lifted, rough);
        return new Optimum(
                end.ending(),
                end.culprit(),
                searched.free(withoutSigns(searched.values(end.point()))),
                end.curvature(),
                end.step(),
                end.iterations(),
                end.gradientNorm());
    }

    private Optimum search(GmmObjective objective, double[] start, boolean rough) {
        return moments.hasHessian() ? objective.newton(optimiser, start) : objective.secant(optimiser, start, rough);
    }

    /** The built-in nodes are symmetric, so all that multiplies one column of them can change its sign together. */
    private double[] withoutSigns(double[] values) {
        double[] positive = values.clone();
        for (int k = linear; products.ownNodes && k < linear + tastes.size(); k++) {
            for (int l = linear; is(Taste.Kind.SPREAD, k) && values[k] < 0 && l < linear + tastes.size(); l++) {
                if (tastes.get(l - linear).trait().equals(tastes.get(k - linear).trait())) {
                    positive[l] = -values[l];
                }
            }
        }
        return positive;
    }
}
