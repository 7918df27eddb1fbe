package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The model has no {@code spec} to choose. */
final class LockinSpec implements Specification, Specification.HasUnestimated {
    @Override
    public void allow(Parameters parameters) {
        parameters.allow(Stream.concat(
                        Stream.of(LockinParameters.VALUE, LockinParameters.TRAVEL), LockinParameters.DISCOUNTS.stream())
                .toList());
    }

    @Override
    public void check(Parameters parameters) {
        LockinParameters.check(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.of("an example", Map.of(LockinParameters.VALUE, 5.0))
                .at(LockinParameters.ESTIMATED, new double[] {1, 0.5, 0.5});
    }

    @Override
    public List<String> keptInWhatIf() {
        return List.of(LockinParameters.VALUE);
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new SignupEstimator(
                StandardErrors.parse(options.get("se")),
                ParameterLayout.of(LockinParameters.SLOTS, options),
                options.get("interval").choice("inverted", "wald").equals("inverted"));
    }

    @Override
    public Question question(String ask, Setting keys) {
        return ask.equals("equilibrium")
                ? new LockinEquilibriumQuestion(
                        LockinRegime.of(keys.get("regime").oneOf(LockinRegime.LABELS)))
                : new ContractQuestion();
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new LockinGame(plan, parameters));
    }
}
