package dev.marketloop.models.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.econometrics.gmm.GmmObjective;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The scales, starts and bounds of a search over tastes. It uses Newton's method, since δ's derivative in a standard deviation
 * vanishes at 0: Gauss-Newton could neither leave that point nor end on it.
 */
final class TasteSearch {
    /** In standard errors, roughly. */
    private static final double TOLERANCE = 1e-6;

    /** How far a standard deviation moves utility at the default start. */
    private static final double USUAL = 0.5;

    private final SharesProducts products;
    private final ParameterLayout searched;
    private final int linear;

    /** Whether standard deviations stop at 0. Where the sign changes nothing they may cross it, and with the user's nodes they must. */
    private final boolean floored;

    final TrustRegion optimiser;

    TasteSearch(SharesProducts products, ParameterLayout searched) {
        this.products = products;
        this.searched = searched;
        linear = products.terms.linear().size();
        floored = products.ownNodes && !Agents.mirrored(products.terms.tastes().size());
        double[] scales = IntStream.range(0, searched.slots().size())
                .mapToDouble(k -> searched.isFree(k) ? rootMeanSquare(k - linear) : 0)
                .toArray();
        Range range = floored ? Range.closed(0, Double.POSITIVE_INFINITY) : Range.ALL;
        optimiser = new TrustRegion(searched.restrict(scales), Box.of(searched.size(), range), TOLERANCE);
    }

    /** The root mean square of what one unit of a taste adds to utility. */
    private double rootMeanSquare(int taste) {
        double sum = 0;
        for (SharesMarket market : products.markets) {
            double[] weights = market.agents().weights();
            double[] traits = market.agents().traits()[taste];
            double squares = IntStream.range(0, weights.length)
                    .mapToDouble(i -> weights[i] * traits[i] * traits[i])
                    .sum();
            sum += squares
                    / Arrays.stream(weights).sum()
                    * Matrices.dot(market.columns()[taste], market.columns()[taste]);
        }
        return sum > 0 ? Math.sqrt(sum / products.table.rows()) : 1;
    }

    /** How far one unit of a free parameter, with those tied to it, moves utility. */
    double scale(int parameter) {
        return optimiser.scales()[searched.coordinate(parameter)];
    }

    /** Whether a parameter is a standard deviation that is searched for. */
    boolean isFreeSigma(int parameter) {
        return searched.isFree(parameter)
                && parameter < linear + products.terms.random().size();
    }

    /** The study's start, filled in with the defaults. */
    double[] firstStart() {
        return searched.start(IntStream.range(0, searched.slots().size())
                .mapToDouble(k -> isFreeSigma(k) ? USUAL / scale(k) : 0)
                .toArray());
    }

    /** The first start, and others that are scattered round it. */
    List<double[]> starts(double[] first, int count) {
        return IntStream.range(0, count)
                .mapToObj(index -> {
                    Draws draws = Draws.of(1, "starts").at(index, 0);
                    double[] start = first.clone();
                    for (int k = linear; k < start.length; k++) {
                        if (index > 0 && searched.isFree(k)) {
                            start[k] += draws.normal(k - linear) * Math.max(1 / scale(k), Math.abs(start[k]));
                        }
                    }
                    return withoutSigns(start);
                })
                .toList();
    }

    Optimum minimise(GmmObjective objective, double[] start) {
        Optimum first = objective.newton(optimiser, start);
        // At 0 the gradient is only integration error, which can trap a parameter there though the objective falls
        // further out.
        double[] lifted = first.point().clone();
        for (int c = 0; floored && c < lifted.length; c++) {
            if (lifted[c] == 0 && first.curvature().information().get(c, c) < 0) {
                lifted[c] = USUAL / optimiser.scales()[c];
            }
        }
        Optimum end = Arrays.equals(lifted, first.point()) ? first : objective.newton(optimiser, lifted);
        return new Optimum(
                end.ending(),
                end.culprit(),
                withoutSigns(end.point()),
                end.curvature(),
                end.step(),
                end.iterations(),
                end.gradientNorm());
    }

    /** The built-in nodes are symmetric, and serve only standard deviations, whose signs then mean nothing. */
    private double[] withoutSigns(double[] point) {
        return products.ownNodes ? Arrays.stream(point).map(Math::abs).toArray() : point;
    }
}
