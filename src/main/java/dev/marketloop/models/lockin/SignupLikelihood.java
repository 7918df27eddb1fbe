package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The log likelihood in the three coefficients in which the first firm's probability P is linear, equation (5): 1/2C,
 * 1/2C(1 − b), and the {@link MixedRegime#lead}. It is concave in them wherever P lies within its limits. Data that lack
 * some regimes need only the leading coefficients.
 */
record SignupLikelihood(MarketSums.Parts parts, SignupSummary summary) {

    /** Ever narrower roundings of the kink at which P reaches a limit. */
    private static final double[] ROUNDINGS = {1e-3, 1e-4, 1e-5, 1e-6};

    SignupLikelihood(MarketSums.Parts parts) {
        this(parts, parts.total(new SignupPart.Summarise(), SignupSummary.class, SignupSummary::plus));
    }

    /** With all the rows as one part, and no clusters. */
    static SignupLikelihood of(Data data, Workers workers) {
        return new SignupLikelihood(new SignupPart(Signups.of(data), null).alone(workers));
    }

    static double[] coefficients(LockinParameters at) {
        double derivative = 1 / (2 * at.travel());
        return new double[] {
            derivative,
            derivative / (1 - at.believed()),
            MixedRegime.at(at.believed(), at.patience()).lead()
        };
    }

    /** The coefficients' derivatives by C, b and f. */
    static DMatrixRMaj jacobian(LockinParameters at) {
        MixedRegime mixed = MixedRegime.at(at.believed(), at.patience());
        return jacobian(at.travel(), at.believed(), mixed.leadByB(), mixed.leadByF());
    }

    static DMatrixRMaj jacobian(double travel, double believed, double leadByB, double leadByF) {
        double free = 1 / (2 * travel);
        double locked = free / (1 - believed);
        return new DMatrixRMaj(new double[][] {
            {-free / travel, 0, 0}, {-locked / travel, locked / (1 - believed), 0}, {0, leadByB, leadByF}
        });
    }

    Curvature at(double[] coefficients) {
        return at(coefficients, false, 0);
    }

    /** A first guess at C, for consumers who discount by this much: one Newton step from where prices move nobody. */
    double guessTravel(double believed) {
        Curvature even = at(new double[3]);
        double[] along = {1, 1 / (1 - believed), 0};
        return Math.abs(Matrices.dot(along, Matrices.times(even.information(), along))
                / (2 * Matrices.dot(along, even.gradient())));
    }

    /** The highest point over the first {@code size} coefficients. */
    Optimum maximise(int size, double @Nullable [] start) {
        // Past a limit the likelihood is flat, so a search that oversteps one may stop short, and one that may not
        // overstep cannot give up on a stray row. The better of the two is kept.
        AtomicBoolean overstepped = new AtomicBoolean();
        Optimum within = search(size, start, (point, rounding) -> {
            Curvature here = at(point, true, rounding);
            overstepped.compareAndSet(false, !Double.isFinite(here.value()));
            return here;
        });
        if (!overstepped.get()) {
            // The other would take the very same steps.
            return within;
        }
        Optimum beyond = search(size, null, (point, rounding) -> at(point, false, rounding));
        if (!within.converged() || !beyond.converged()) {
            return within.converged() ? within : beyond;
        }
        return beyond.value() > within.value() ? beyond : within;
    }

    private static Optimum search(
            int size, double @Nullable [] start, BiFunction<double[], Double, Curvature> rounded) {
        Optimum optimum = Newton.maximise(point -> rounded.apply(point, 0.0), new double[size], start);
        if (optimum.ending() == Optimum.Ending.STALLED) {
            for (double rounding : ROUNDINGS) {
                optimum = Newton.maximise(point -> rounded.apply(point, rounding), new double[size], optimum.point());
            }
        }
        return optimum;
    }

    private Curvature at(double[] coefficients, boolean barred, double rounding) {
        return parts.curvature(new SignupPart.LikelihoodAt(coefficients, barred, rounding));
    }

    /**
     * The scores' variance, and what casts doubt on it.
     *
     * @param rowsAtLimit the rows whose P is at a limit, or as near to it as the rounded kink reaches
     */
    record ScoreSums(double[] packedVariance, long rowsAtLimit) {
        ScoreSums plus(ScoreSums other) {
            return new ScoreSums(
                    Matrices.plus(packedVariance, 1, other.packedVariance), rowsAtLimit + other.rowsAtLimit);
        }

        DMatrixRMaj variance() {
            return ScoreVariance.total(packedVariance);
        }

        int clusters() {
            return ScoreVariance.clusters(packedVariance);
        }
    }

    ScoreSums scoreSums(double[] coefficients) {
        return parts.total(
                new SignupPart.ScoreSumsAt(coefficients, ROUNDINGS[ROUNDINGS.length - 1]),
                ScoreSums.class,
                ScoreSums::plus);
    }
}
