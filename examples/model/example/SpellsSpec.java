package example;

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

/** The model has no {@code spec} to choose, so this holds nothing. */
final class SpellsSpec implements Specification {
    @Override
    public void allow(Parameters parameters) {
        parameters.allow(List.of("rate"));
    }

    @Override
    public void check(Parameters parameters) {
        parameters.require("rate", rate -> rate > 0, "is not positive", "Give a rate above 0");
    }

    @Override
    public Parameters example() {
        return Parameters.of("an example", Map.of("rate", 1.0));
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new SpellsGame(
                plan.setting().get("markets").integer(1, 100_000, 4),
                plan.setting().get("consumers").integer(1, 1_000_000, 10),
                plan.seed(),
                parameters.get("rate")));
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new LeavingRate();
    }

    @Override
    public Question question(String ask, Setting keys) {
        return new Survival(keys.get("after").nonNegative());
    }
}
