package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.MultiStart;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.solve.Roots;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** One fit of {@code mle}: it finds the {@link SignupLikelihood}'s coefficients, and then the parameters that give them. */
final class LikelihoodFit {
    /** A lead within this many standard errors of a limit cannot be told from it. */
    private static final double NEAR = 3;

    private static final double EDGE = 1e-6;
    private static final String NEEDS_MIXED = "discount.firm needs mixed markets, and there are none";

    private static final String STOPS_AT_ZERO = "the posted prices point to a low discount.firm, and on that side the"
            + " likelihood is highest at the edge, 0. More mixed rows may bring it inside";
    private static final String NO_FORESIGHT = "the likelihood is highest at the edge where discount.consumer is 0."
            + " Consumers who ignore the future reveal nothing of discount.firm";

    private final SignupLikelihood likelihood;
    private final SignupSummary data;
    private final StandardErrors errors;
    private final ParameterLayout layout;
    private final boolean inverted;

    LikelihoodFit(SignupLikelihood likelihood, StandardErrors errors, ParameterLayout layout, boolean inverted) {
        this.inverted = inverted;
        this.layout = layout;
        this.likelihood = likelihood;
        this.errors = errors;
        data = likelihood.summary();
    }

    Estimate estimate() {
        if (data.consumers() == 0) {
            return none(Status.WAITING, "no consumer has chosen yet");
        }
        if (layout.restricted()) {
            return restricted();
        }
        int size = data.has(LockinRegime.MIXED) ? 3 : data.has(LockinRegime.LOCKED) ? 2 : 1;
        if (size == 2 && !data.has(LockinRegime.FREE)) {
            return none(
                    Status.NOT_IDENTIFIED,
                    "locked markets alone reveal only travel times (1 - discount.consumer). To part the two, add free"
                            + " or mixed markets; " + NEEDS_MIXED);
        }
        Optimum optimum = likelihood.maximise(
                size,
                layout.hasStart()
                        ? Arrays.copyOf(
                                SignupLikelihood.coefficients(LockinParameters.of(layout.start(guess(0.5, 0.5)))), size)
                        : null);
        if (optimum.ending() == Optimum.Ending.FLAT) {
            return none(
                    Status.NOT_IDENTIFIED,
                    "the prices do not tremble enough to show how demand answers them. The two firms' prices must vary"
                            + " apart within each regime; in a simulation, raise 'tremble'");
        }
        if (!optimum.converged()) {
            return none(
                    Status.NOT_CONVERGED,
                    "the likelihood has no smooth maximum, as when one firm takes every consumer in most rows");
        }
        double[] found = optimum.point();
        if (found[0] <= 0 || (size > 1 && found[1] <= 0)) {
            return none(
                    Status.NOT_CONVERGED,
                    "demand does not fall with price in these rows, so no travel cost fits. Check that 'first' goes"
                            + " with 'price1', or get more rows or prices that tremble more");
        }
        return reviewed(found, () -> parameters(optimum));
    }

    private double[] guess(double believed, double patience) {
        return new double[] {likelihood.guessTravel(believed), believed, patience};
    }

    /** With parameters held or tied, the coefficients are not free, so the search is over the parameters themselves. */
    private Estimate restricted() {
        // The likelihood is then flat in f, but the rounding in its differenced information would hide that.
        if (layout.isFree(2) && !layout.isFree(1) && layout.start(new double[3])[1] == 0) {
            return none(
                    Status.NOT_IDENTIFIED,
                    "with discount.consumer held at 0, choices reveal nothing of discount.firm. Hold that too");
        }
        // The starts lie on both sides of the peak in f.
        List<double[]> starts =
                new ArrayList<>(List.of(guess(0.2, 0.2), guess(0.2, 0.9), guess(0.7, 0.2), guess(0.7, 0.9)));
        if (layout.hasStart()) {
            starts.add(0, layout.start(guess(0.5, 0.5)));
        }
        TrustRegion search = new TrustRegion(layout.restrict(new double[] {1, 1, 1}), layout.box(), Newton.TOLERANCE);
        Function<double[], Curvature> objective = layout.objective(values -> {
            Scores scores =
                    ParameterScores.observed(likelihood, new StandardErrors(false, null), LockinParameters.of(values));
            return Curvature.of(scores.objective(), scores.sums()).withInformation(scores.information());
        });
        Optimum optimum = layout.byParameter(MultiStart.run(
                        starts.size(), Workers.ALONE, i -> search.maximise(objective, layout.point(starts.get(i))))
                .best());
        if (!optimum.converged()) {
            return Estimates.failed(
                    layout,
                    optimum,
                    data.consumers(),
                    "Hold it, or add rows: discount.consumer needs locked or mixed markets, and discount.firm mixed ones");
        }
        LockinParameters found = LockinParameters.of(optimum.point());
        return reviewed(SignupLikelihood.coefficients(found), () -> restricted(found, optimum));
    }

    private Estimate restricted(LockinParameters found, Optimum optimum) {
        Function<LockinParameters, Scores> scores = at -> ParameterScores.observed(likelihood, errors, at);
        Estimate plain = finished(found, scores.apply(found), optimum, false);
        // Only an f that moves by itself has a twin.
        if (!layout.isFree(2)
                || layout.coordinate(2) == layout.coordinate(1)
                || !(plain.uncertainty() instanceof Estimate.Covariance covariance)) {
            return plain;
        }
        MixedRegime mixed = MixedRegime.at(found.believed(), found.patience());
        MixedRegime peak = MixedRegime.peak(found.believed());
        if (Math.abs(found.patience() - peak.f()) < EDGE) {
            return finished(found, scores.apply(found), optimum, true);
        }
        // The lead takes f's place, as in a fit without restrictions.
        DMatrixRMaj byLead = Matrices.sandwich(
                new DMatrixRMaj(new double[][] {{1, 0, 0}, {0, 1, 0}, {0, mixed.leadByB(), mixed.leadByF()}}),
                covariance.matrix());
        TwinDiscountFactors twins =
                TwinDiscountFactors.of(found.travel(), found.believed(), mixed.lead(), data.mixedPrices());
        return twins.nearer().patience() == 0 && near(MixedRegime.at(found.believed(), 0), mixed.lead(), byLead)
                ? none(Status.NOT_CONVERGED, STOPS_AT_ZERO)
                : chosen(
                        twins,
                        best -> withLeadInterval(
                                finished(best, scores.apply(best), optimum, near(peak, mixed.lead(), byLead)),
                                found.believed(),
                                mixed.lead(),
                                byLead));
    }

    /** The fit, with the warnings about its standard errors at these coefficients. */
    private Estimate reviewed(double[] coefficients, Supplier<Estimate> fit) {
        SignupLikelihood.ScoreSums scoreSums = likelihood.scoreSums(coefficients);
        List<String> warnings = new ArrayList<>();

        if (!data.whole()) {
            warnings.add("Some of 'first' and 'second' is not whole. The errors take them as numbers of consumers, so"
                    + " shares make them wrong.");
        }
        long atLimit = scoreSums.rowsAtLimit();
        if (atLimit > 0) {
            warnings.add("One firm has no chance of a sale in " + atLimit + " of the rows. The likelihood has a kink"
                    + " there, so the standard errors cannot be trusted. In a simulation, lower 'tremble'.");
        }
        return Estimates.clustered(errors, scoreSums.clusters(), data.consumers(), fit)
                .withWarnings(warnings);
    }

    private Estimate parameters(Optimum optimum) {
        double[] found = optimum.point();
        int size = found.length;
        double travel = 1 / (2 * found[0]);
        double believed = size > 1 ? 1 - found[0] / found[1] : 0;
        // The lead stands in for f, so that these errors hold whatever becomes of f.
        Scores scores = ParameterScores.of(
                likelihood, errors, found, Matrices.block(SignupLikelihood.jacobian(travel, believed, 0, 1), 0, size));
        DMatrixRMaj covariance = scores.covariance().orElse(null);
        if (covariance == null) {
            return singular();
        }
        Estimate loose = Estimate.of(LockinParameters.ESTIMATED, new double[] {travel, believed, 0}, scores)
                .orElseThrow();
        if (size == 1) {
            return leading(
                    loose,
                    covariance,
                    1,
                    Status.NOT_IDENTIFIED,
                    "free markets alone reveal only travel. discount.consumer needs locked or mixed ones too; "
                            + NEEDS_MIXED);
        }
        if (believed <= 0) {
            return leading(
                    loose,
                    covariance,
                    1,
                    Status.NOT_IDENTIFIED,
                    NO_FORESIGHT + (size == 2 ? ", which also needs mixed markets" : ""));
        }
        if (size == 2) {
            return leading(loose, covariance, 2, Status.NOT_IDENTIFIED, NEEDS_MIXED);
        }
        double lead = found[2];
        MixedRegime peak = MixedRegime.peak(believed);
        if (lead >= peak.lead()) {
            return withLeadInterval(atPeak(travel, believed), believed, lead, covariance);
        }
        TwinDiscountFactors twins = TwinDiscountFactors.of(travel, believed, lead, data.mixedPrices());
        boolean stopsAtZero = twins.nearer().patience() == 0 && near(MixedRegime.at(believed, 0), lead, covariance);
        if (lead <= 0 || stopsAtZero) {
            return leading(
                    loose,
                    covariance,
                    2,
                    Status.NOT_CONVERGED,
                    stopsAtZero
                            ? STOPS_AT_ZERO
                            : "the likelihood keeps rising as discount.firm nears 1. More mixed rows may bring it"
                                    + " inside");
        }
        return chosen(
                twins,
                best -> withLeadInterval(
                        finished(
                                best,
                                ParameterScores.of(likelihood, errors, found, SignupLikelihood.jacobian(best)),
                                optimum,
                                near(peak, lead, covariance)),
                        believed,
                        lead,
                        covariance));
    }

    /** The estimate at the twin that suits the posted prices, with a warning or statistic about the other twin. */
    private static Estimate chosen(TwinDiscountFactors twins, Function<LockinParameters, Estimate> at) {
        boolean lowEdge = twins.nearer().patience() == 0;
        Estimate estimate = at.apply(lowEdge ? twins.farther() : twins.nearer());
        if (lowEdge) {
            return estimate.withWarnings(
                    List.of("The prices posted in mixed markets suit a discount.firm of 0 better than this estimate,"
                            + " which rests on choices alone. The firms may not be pricing as the model says."));
        }
        double other = twins.farther().patience();
        String doubt = "A discount.firm of " + Decimals.rounded(other, 3) + " fits the choices equally well,"
                + " and the posted prices hardly tell the two apart.";
        return other == 0
                ? estimate
                : estimate.withStatistic("twin_discount_firm", other)
                        .withWarnings(twins.clear() ? List.of() : List.of(doubt));
    }

    private static boolean near(MixedRegime limit, double lead, DMatrixRMaj covariance) {
        return Math.abs(limit.shortfall(lead, covariance)) < NEAR;
    }

    /** Near the peak the lead is normal and f is not, so f's interval holds the values round it whose lead fits. */
    private Estimate withLeadInterval(Estimate estimate, double believed, double lead, DMatrixRMaj covariance) {
        MixedRegime peak = MixedRegime.peak(believed);
        double atPeak = peak.shortfall(lead, covariance);
        if (!inverted || estimate.status() != Status.CONVERGED || atPeak <= -NEAR) {
            return estimate;
        }
        // A lead above the peak fits no f, so the likelihood ratio is taken against the peak.
        double most = Math.sqrt(Normal.Z95 * Normal.Z95 + (atPeak > 0 ? atPeak * atPeak : 0));
        DoubleUnaryOperator gap = f -> MixedRegime.at(believed, f).shortfall(lead, covariance);
        Estimate.Point firm = (Estimate.Point) estimate.parameters().get(2);
        double lower = Roots.crossing(f -> gap.applyAsDouble(f) - most, 0, peak.f());
        double upper = Roots.crossing(f -> most - gap.applyAsDouble(f), peak.f(), MixedRegime.NEARLY_ONE);
        if (atPeak < -most && firm.estimate() < peak.f()) {
            upper = Roots.crossing(f -> gap.applyAsDouble(f) + most, 0, peak.f());
        } else if (atPeak < -most) {
            lower = Roots.crossing(f -> -most - gap.applyAsDouble(f), peak.f(), MixedRegime.NEARLY_ONE);
        }
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        parameters.set(
                2,
                new Estimate.Point(
                        firm.name(),
                        firm.estimate(),
                        firm.se(),
                        Math.min(lower, firm.estimate()),
                        Math.max(upper, firm.estimate())));
        return estimate.withParameters(parameters);
    }

    /** No f gives so high a lead, so the twins meet at the peak. The search is over C and b, with f kept there. */
    private Estimate atPeak(double travel, double believed) {
        Function<double[], LockinParameters> onRidge = shift -> new LockinParameters(
                travel + shift[0],
                believed + shift[1],
                MixedRegime.peak(believed + shift[1]).f());
        Optimum optimum = Newton.maximise(
                shift -> {
                    LockinParameters at = onRidge.apply(shift);
                    return at.estimable()
                            ? likelihood
                                    .at(SignupLikelihood.coefficients(at))
                                    .through(CommonOps_DDRM.extract(SignupLikelihood.jacobian(at), 0, 3, 0, 2))
                            : Curvature.of(Double.NEGATIVE_INFINITY, new double[2]);
                },
                new double[2],
                null);
        LockinParameters best = onRidge.apply(optimum.point());
        if (best.believed() < EDGE) {
            return none(Status.NOT_IDENTIFIED, NO_FORESIGHT);
        }
        if (!optimum.converged()) {
            return none(
                    Status.NOT_CONVERGED,
                    "the locking firm sells more in mixed markets than any discount factors explain. Check that it is"
                            + " the first firm, or get more rows");
        }
        return finished(best, ParameterScores.observed(likelihood, errors, best), optimum, true);
    }

    private Estimate finished(LockinParameters best, Scores scores, Optimum optimum, boolean nearPeak) {
        Estimate estimate = Estimates.likelihood(layout, best.point(), scores).orElse(null);
        if (estimate == null) {
            return singular();
        }
        estimate = estimate.withSearch(optimum.iterations(), optimum.gradientNorm());
        if (!nearPeak) {
            return estimate;
        }
        // A one-step update of such an estimate would not be sound, so it keeps no scores.
        Estimate.Covariance covariance = (Estimate.Covariance) estimate.uncertainty();
        return estimate.withUncertainty(new Estimate.Covariance(covariance.matrix(), null, covariance.coordinates()))
                .withSmallSample(true)
                .withWarnings(
                        List.of(
                                "discount.firm is near the peak, at "
                                        + Decimals.rounded(
                                                MixedRegime.peak(best.believed())
                                                        .f(),
                                                2)
                                        + ", where it hardly moves choices. It is"
                                        + " barely identified, so its standard error, and intervals that are made from that, are only a rough guide."));
    }

    /** The first parameters, without the scores: a one-step update of such an estimate would not be sound. */
    private static Estimate leading(
            Estimate whole, DMatrixRMaj covariance, int count, Status status, @Nullable String why) {
        // A fit that had to give up a parameter never attained this likelihood.
        double objective = count == whole.parameters().size() ? whole.objective() : Double.NaN;
        Estimate.Covariance leading = new Estimate.Covariance(Matrices.block(covariance, 0, count), null);
        return Estimate.normal(whole.names(), whole.point(), leading, whole.observations(), objective)
                .withStatus(status, why);
    }

    private Estimate singular() {
        return none(Status.NOT_IDENTIFIED, "the likelihood is flat in some direction at its maximum. Get more rows");
    }

    private Estimate none(Status status, String why) {
        return Estimate.none(status, why, data.consumers());
    }
}
