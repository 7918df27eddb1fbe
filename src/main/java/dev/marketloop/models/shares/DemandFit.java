package dev.marketloop.models.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.econometrics.gmm.GmmFit;
import dev.marketloop.econometrics.gmm.GmmObjective;
import dev.marketloop.econometrics.gmm.GmmPoint;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** One GMM fit, with this model's own diagnostics: standard deviations at 0, coarse integration nodes and wrong signs. */
final class DemandFit {
    private static final String REMEDY = "Remove that term, or add instruments for it";

    /** A standard deviation that moves utility by less than this is at 0. */
    private static final double ZERO = 1e-3;

    /**
     * δ's derivative in a standard deviation vanishes at 0, so the derivative in the variance is taken where it moves utility this
     * much.
     */
    private static final double NUDGE = 0.1;

    /** In standard errors. An error of this size takes a 95% interval's coverage down to 92%. */
    private static final double COARSE = 0.5;

    private final SharesProducts products;
    private final SharesRegressors regressors;
    private final ParameterLayout layout;
    private final Estimator.Fitting fitting;
    private final DemandMoments moments;
    private final int linear;
    private final int starts;
    private final GmmObjective firstStep;
    private final TasteSearch search;
    private int evaluations;

    DemandFit(
            SharesProducts products,
            SharesRegressors regressors,
            ParameterLayout layout,
            int starts,
            Estimator.Fitting fitting) {
        this.products = products;
        this.regressors = regressors;
        this.layout = layout;
        this.fitting = fitting;
        this.starts = starts;
        moments = new DemandMoments(products, regressors.equation, fitting.workers());
        linear = products.terms.linear().size();
        firstStep = GmmObjective.of(layout, k -> k < products.terms.linear().size(), products.table.rows(), values -> {
            fitting.progress().report(1 - Portable.exp(-evaluations++ / (20.0 * starts)));
            return moments.at(values).map(DemandMoments.Inverted::blocks);
        });
        search = new TasteSearch(products, firstStep.searched());
    }

    Estimate run(int steps) {
        double[] start = search.firstStart();
        Estimate earlier = fitting.start();
        if (fitting.interim() && earlier != null) {
            Arrays.setAll(
                    start,
                    k -> earlier.find(layout.slots().get(k).name())
                            .map(Estimate.Parameter::estimate)
                            .filter(value -> value != 0)
                            .orElse(start[k]));
        }
        GmmFit fit = GmmFit.run(
                firstStep.withVariance(logitVariance()),
                search.starts(start, starts),
                steps,
                search::minimise,
                REMEDY,
                "the shares cannot be inverted at these tastes. Give smaller ones under 'start' or 'hold'");
        return withSearch(estimate(fit).withWarnings(fit.warnings()), fit);
    }

    /** The first step's weighting matrix omits ξ's variance. The plain logit's is used, which is the same from every start. */
    private double logitVariance() {
        MomentBlock logit = new MomentBlock.Residuals(regressors.equation, products.logOdds, k -> null, null);
        double[] values =
                firstStep.at(new double[layout.slots().size()], List.of(logit)).values();
        double[] xi = regressors.equation.residuals(products.logOdds, values);
        return Math.max(1e-6, Matrices.dot(xi, xi) / xi.length);
    }

    private Estimate estimate(GmmFit fit) {
        double[] values = fit.point().values();
        DemandMoments.Inverted inverted = moments.at(values).orElseThrow();
        List<Integer> atZero = IntStream.range(linear, values.length)
                .filter(k -> isAtZero(inverted, k))
                .boxed()
                .toList();
        double[][] jacobian = new double[values.length][];
        for (int k = linear; k < values.length; k++) {
            DemandMoments.Inverted source = inverted;
            if (atZero.contains(k)) {
                double[] nudged = values.clone();
                nudged[k] = NUDGE / search.scale(k);
                source = moments.at(nudged).orElse(inverted);
            }
            // Absorbing the effects leaves exactly 0 for a taste that is collinear with them.
            jacobian[k] = regressors.effects.net(source.derivative(k - linear));
        }
        GmmPoint point = fit.point()
                .with(new MomentBlock.Residuals(regressors.equation, inverted.delta, k -> jacobian[k], null))
                .identified(REMEDY);
        DMatrixRMaj covariance = point.covariance();
        return regressors
                .withFirstStage(withZeros(Estimates.gmm(layout, point.values(), covariance, point), atZero))
                .withWarnings(products.warnings())
                .withWarnings(signWarnings(Arrays.copyOf(values, linear)))
                .withWarnings(coarseNodes(inverted, point, layout.expand(covariance)));
    }

    private Estimate withSearch(Estimate estimate, GmmFit fit) {
        if (fit.optima().isEmpty()) {
            return estimate;
        }
        Optimum best = fit.optima().get(0);
        Estimate described = estimate.withSearch(best.iterations(), best.gradientNorm())
                .withStatistic("smallest_eigenvalue", search.optimiser.smallestEigenvalue(best));
        return starts == 1
                ? described
                : described.withStatistic("optima", Value.items(fit.optima(), optimum -> {
                    double[] values = firstStep.searched().values(optimum.point());
                    double[] theta = Arrays.copyOfRange(values, linear, values.length);
                    return Value.fields()
                            .with("objective", -2 * fit.objective().variance() * optimum.value())
                            .with("parameters", Value.named(products.terms.nonlinear(), theta));
                }));
    }

    /** A warning, if finer nodes would move an estimate. The standard errors leave out the error of integration. */
    private List<String> coarseNodes(DemandMoments.Inverted inverted, GmmPoint point, DMatrixRMaj covariance) {
        if (fitting.interim() || !products.ownNodes || inverted.theta.length == 0) {
            return List.of();
        }
        double[] moves =
                point.response(regressors.moments.moments(inverted.shift(Agents.finer(inverted.theta.length))));
        Arrays.setAll(moves, k -> layout.isFree(k) ? Math.abs(moves[k]) / Math.sqrt(covariance.get(k, k)) : 0);
        int most = IntStream.range(0, moves.length).reduce(0, (best, k) -> moves[k] > moves[best] ? k : best);
        return moves[most] > COARSE
                ? List.of("The built-in nodes are too coarse for spreads this wide: finer ones would move "
                        + products.terms.names().get(most) + " by about " + Decimals.rounded(moves[most], 2)
                        + " standard errors. Give more nodes in a table of agents.")
                : List.of();
    }

    /** With asymmetric nodes, 0 is a value like any other, and δ's derivative does not vanish there. */
    private boolean isAtZero(DemandMoments.Inverted inverted, int k) {
        double[] derivative = inverted.derivative(k - linear);
        return search.isFreeSigma(k)
                && Math.abs(inverted.theta[k - linear]) * search.scale(k) < ZERO
                && (products.ownNodes
                        || Math.sqrt(Matrices.dot(derivative, derivative) / derivative.length)
                                < ZERO * search.scale(k));
    }

    /** A standard deviation at 0 has no standard error. Its interval is the square root of one for the variance. */
    private Estimate withZeros(Estimate estimate, List<Integer> atZero) {
        Estimate.Covariance covariance = (Estimate.Covariance) estimate.uncertainty();
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        List<String> warnings = new ArrayList<>();
        for (int k : atZero) {
            Estimate.Point nudged = (Estimate.Point) parameters.get(k);
            double ofVariance = 2 * NUDGE / search.scale(k) * nudged.se();
            parameters.set(k, new Estimate.Point(nudged.name(), 0, Double.NaN, 0, Math.sqrt(Normal.Z95 * ofVariance)));
            warnings.add(nudged.name()
                    + " sits at 0: the data show no spread in that taste. It has no standard error, and"
                    + " answers' intervals hold it at 0.");
        }
        double[] kept = IntStream.range(0, parameters.size())
                .mapToDouble(k -> atZero.contains(k) ? 0 : 1)
                .toArray();
        DMatrixRMaj held = Matrices.sandwich(CommonOps_DDRM.diag(kept), covariance.matrix());
        return estimate.withParameters(parameters)
                .withUncertainty(new Estimate.Covariance(held, null, covariance.coordinates()))
                .withWarnings(warnings);
    }

    private List<String> signWarnings(double[] beta) {
        SharesTerms terms = products.terms;
        List<String> warnings = new ArrayList<>();
        Parameters means = Parameters.example(terms.linear(), Map.of()).at(terms.linear(), beta);
        boolean shifted = terms.tastes().stream()
                .skip(terms.random().size())
                .anyMatch(taste -> terms.followsPrice(taste.column()));
        long rising = shifted || !terms.usesPrice()
                ? 0
                : Arrays.stream(products.priceTerms.meanDerivatives(products.table, means))
                        .filter(slope -> slope >= 0)
                        .count();
        if (rising > 0) {
            warnings.add((products.priceTerms.columns.isEmpty()
                            ? "utility.price is not negative, so demand does not fall with price."
                            : "Mean utility does not fall with price in " + rising + " of " + products.table.rows()
                                    + " rows.")
                    + " The instruments may be weak or invalid.");
        }
        double rho = terms.nested() ? means.get(SharesTerms.RHO) : 0;
        if (!(rho >= 0 && rho < 1)) {
            warnings.add("rho.nest is " + Decimals.rounded(rho, 4)
                    + ", outside [0, 1), so these nests do not fit consumers who maximise utility. Try other"
                    + " nests or instruments.");
        }
        return warnings;
    }
}
