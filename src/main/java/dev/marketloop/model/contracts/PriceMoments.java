package dev.marketloop.model.contracts;

import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.gmm.LinearEquation;
import dev.marketloop.econometrics.gmm.MomentBlock;
import java.util.List;
import java.util.Optional;

/** The moments of equation (5) as a function of the price coefficient. Each trial starts from the last accepted point. */
final class PriceMoments {
    /** A failed inversion counts as a step too far, but at this trial of one step the search gives up. */
    private static final int LAST_TRIAL = 5;

    private final Regressors regressors;
    private final Profile profile;
    private final LinearEquation equation;
    private final double firstPrice;
    private Profile.Point accepted;
    private Profile.Slopes derivatives;
    private int trials;

    PriceMoments(Regressors regressors, Profile profile, Profile.Point start) throws Demand.NotInverted {
        this.regressors = regressors;
        this.profile = profile;
        equation =
                new LinearEquation(regressors.moments, regressors.effects, regressors.utility, start.values().length);
        firstPrice = start.price();
        accepted = start;
        derivatives = profile.slopes(start);
    }

    /** The last point whose Jacobian was asked for. */
    Profile.Point accepted() {
        return accepted;
    }

    Profile.Slopes derivatives() {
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
        } catch (Demand.NotInverted e) {
            if (trials == LAST_TRIAL) {
                throw e.asFailure();
            }
            return Optional.empty();
        }
    }

    List<MomentBlock> blocks(Profile.Point point) {
        return List.of(new MomentBlock.Residuals(equation, point.delta(), price -> derivative(point), null));
    }

    /** dδ/dα, net of the effects, while the types' equations hold. It makes this point the accepted one. */
    double[] derivative(Profile.Point point) {
        if (point.price() != accepted.price()) {
            try {
                derivatives = profile.slopes(point);
            } catch (Demand.NotInverted e) {
                throw e.asFailure();
            }
            accepted = point;
        }
        trials = 0;
        return regressors.effects.net(derivatives.change(derivatives.along()));
    }
}
