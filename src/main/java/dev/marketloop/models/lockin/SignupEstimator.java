package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.model.sums.SummedEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The estimator {@code mle}. Near the peak, an {@code inverted} interval for the firms' factor replaces Wald's. */
record SignupEstimator(StandardErrors errors, ParameterLayout layout, boolean inverted)
        implements SummedEstimator, Estimator.Renewable, Estimator.MayNeverConverge, Estimator.ChecksSimulation {

    @Override
    public Estimate fit(Parts parts, Fitting fitting) {
        return new LikelihoodFit(new SignupLikelihood(parts), errors, layout, inverted).estimate();
    }

    @Override
    public SignupPart part(Data rows) {
        Signups signups = Signups.of(rows);
        // Refuses a missing or broken cluster column.
        errors.clusters(signups.table());
        return new SignupPart(signups, errors.cluster());
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        LockinParameters.check(parameters);
        SignupLikelihood likelihood = SignupLikelihood.of(data, workers);
        boolean mixed = likelihood.summary().has(LockinRegime.MIXED);
        LockinParameters at = new LockinParameters(
                parameters.get(LockinParameters.TRAVEL),
                mixed || likelihood.summary().has(LockinRegime.LOCKED) ? LockinParameters.believed(parameters) : 0,
                mixed ? parameters.get(LockinParameters.FIRM) : 0);
        return likelihood.at(SignupLikelihood.coefficients(at)).value();
    }

    /** The market is covered, so no choice depends on it. */
    @Override
    public Map<String, Double> held() {
        Map<String, Double> held = new LinkedHashMap<>(layout.held());
        held.put(LockinParameters.VALUE, 0.0);
        return held;
    }

    /** Updates stay with the twin that the last exact fit chose. A cluster's score would need all its old rows. */
    @Override
    public Optional<Renewal> renewal() {
        if (errors.cluster() != null || layout.restricted()) {
            return Optional.empty();
        }
        return Optional.of(new Renewal() {
            @Override
            public Increment score(Data rows, double[] point, Workers workers) {
                return new Increment(
                        ParameterScores.of(SignupLikelihood.of(rows, workers), errors, LockinParameters.of(point)),
                        null);
            }

            @Override
            public Optional<Estimate> estimate(double[] point, Scores scores) {
                return LockinParameters.of(point).estimable()
                        ? Estimates.likelihood(layout, point, scores)
                        : Optional.empty();
            }
        });
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(Observations.byRow(
                List.of("first", "second"),
                table -> Stream.concat(Signups.COLUMNS.stream(), Stream.ofNullable(errors.cluster()))));
    }

    @Override
    public Optional<String> neverConverges(Plan plan) {
        LockinSettings setup = LockinSettings.parse(plan.setting());
        if (setup.tremble() == 0 && setup.policies().stream().allMatch(policy -> policy.factor() == 1)) {
            return Optional.of(
                    "Prices that never tremble reveal nothing of demand. Raise 'simulation.tremble' above 0.");
        }
        boolean mixed = Stream.concat(
                        setup.regimes().stream().limit(setup.markets()),
                        plan.interventions().stream()
                                .filter(made -> !made.sets())
                                .map(LockinSettings::regime))
                .anyMatch(LockinRegime.MIXED.label()::equals);
        return mixed
                ? Optional.empty()
                : Optional.of("Only mixed markets reveal discount.firm. Add 'mixed' to 'simulation.regimes'.");
    }

    @Override
    public List<String> cautions(Plan plan) {
        boolean deviates = LockinSettings.parse(plan.setting()).policies().stream()
                .anyMatch(policy -> policy.factor() != 1 && policy.tick() == 0);
        return deviates
                ? List.of(
                        "A firm keeps away from its equilibrium price, so the posted prices may point to the wrong one"
                                + " of the two values of discount.firm that fit the choices.")
                : List.of();
    }
}
