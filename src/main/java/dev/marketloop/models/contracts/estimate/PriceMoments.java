package dev.marketloop.models.contracts.estimate;

import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.gmm.LinearEquation;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.models.contracts.economics.DynamicDemand;
import java.util.List;
import java.util.Optional;

/** The moments of equation (5) as a function of the price coefficient. Each trial starts from the last accepted point. */
final class PriceMoments {
    /** A failed inversion counts as a step too far, but at this trial of one step the search gives up. */
    private static final int LAST_TRIAL = 5;

    private final ContractsRegressors regressors;
    private final PriceProfile profile;
    private final LinearEquation equation;
    private final double firstPrice;
    private PriceProfile.Point accepted;
    private PriceProfile.Derivatives derivatives;
    private int trials;

    PriceMoments(ContractsRegressors regressors, PriceProfile profile, PriceProfile.Point start)
            throws DynamicDemand.NotInverted {
        this.regressors = regressors;
        this.profile = profile;
        equation = regressors.instruments.equation(regressors.utility, start.values().length);
        firstPrice = start.price();
        accepted = start;
        derivatives = profile.derivatives(start);
    }

    /** The last point whose Jacobian was asked for. */
    PriceProfile.Point accepted() {
        return accepted;
    }

    PriceProfile.Derivatives derivatives() {
        return derivatives;
    }

    Optional<List<MomentBlock>> at(double[] values) {
        if (values[0] == accepted.price()) {
            return Optional.of(blocks(accepted));
        }
        if (accepted.price() > 1e-4 * firstPrice) {
            throw GmmFailure.notConverged("the fit keeps improving as utility.price nears 0, so these instruments do"
                    + " not find that demand falls with price");
        }
        trials++;
        try {
            return Optional.of(blocks(profile.moved(accepted, derivatives, values[0])));
        } catch (DynamicDemand.NotInverted e) {
            if (trials == LAST_TRIAL) {
                throw e.asFailure();
            }
            return Optional.empty();
        }
    }

    List<MomentBlock> blocks(PriceProfile.Point point) {
        return List.of(new MomentBlock.Residuals(equation, point.delta(), price -> derivative(point), null));
    }

    /** dδ/dα, net of the effects, while the types' equations hold. It makes this point the accepted one. */
    double[] derivative(PriceProfile.Point point) {
        if (point.price() != accepted.price()) {
            try {
                derivatives = profile.derivatives(point);
            } catch (DynamicDemand.NotInverted e) {
                throw e.asFailure();
            }
            accepted = point;
        }
        trials = 0;
        return regressors.effects.net(derivatives.change(derivatives.along()));
    }
}
