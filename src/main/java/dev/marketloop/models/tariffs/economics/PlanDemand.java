package dev.marketloop.models.tariffs.economics;

import dev.marketloop.model.Parameters;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;

/** The parameters, as households have them. Each is looked up only when something needs it. */
public record PlanDemand(UtilitySpec spec, Parameters parameters) {
    public PlanDemand {
        spec.check(parameters);
    }

    public PlanChoice choice(Segment segment) {
        return choice(segment, segment.menu());
    }

    public PlanChoice choice(Segment segment, List<Offer> menu) {
        return choice(tastes(segment.taste()), segment, menu);
    }

    public PlanChoice choice(UsageTastes tastes, Segment segment, List<Offer> menu) {
        List<Offer> open = segment.open(menu);
        double[] appeal = new double[open.size()];
        for (int j = 0; j < appeal.length; j++) {
            String firm = open.get(j).firm();
            appeal[j] = j > 0 && firm.equals(open.get(j - 1).firm())
                    ? appeal[j - 1]
                    : Matrices.dot(
                            coefficients(firm, segment.market()),
                            segment.traits().stream()
                                    .mapToDouble(Double::doubleValue)
                                    .toArray());
        }
        return new PlanChoice(tastes, open, appeal);
    }

    /** γ, with one for each of {@link UtilitySpec#traits}; none for the base firm. */
    public double[] coefficients(String firm, String market) {
        return parameters.has(UtilitySpec.ANY_FIRM) ? new double[0] : parameters.get(spec.firmNames(firm, market));
    }

    UsageTastes tastes(List<Double> covariates) {
        UsageTastes tastes = bare();
        for (int s = 0; s < tastes.services(); s++) {
            double[] coefficients = parameters.get(spec.tasteNames(s));
            for (int k = 0; k < coefficients.length; k++) {
                tastes.mean()[s] += coefficients[k] * covariates.get(k);
            }
            tastes.sigma()[s] = parameters.get(spec.sigmaName(s));
        }
        return new UsageTastes(
                tastes.services(),
                tastes.mean(),
                tastes.slope(),
                tastes.sigma(),
                tastes.services() == 2 ? parameters.get(UtilitySpec.RHO) : 0,
                tastes.scale());
    }

    /** Enough for a household whose a is known. */
    public UsageTastes bare() {
        int services = spec.services().size();
        double[] slope = {1, 1};
        for (int s = 0; s < services; s++) {
            slope[s] = parameters.get(spec.slopeName(s));
        }
        return new UsageTastes(
                services,
                new double[2],
                slope,
                new double[] {1, 1},
                0,
                spec.scaled() ? parameters.get(UtilitySpec.SCALE) : 1);
    }
}
