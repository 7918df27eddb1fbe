package dev.marketloop.models.industry;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.models.industry.data.History;
import dev.marketloop.models.industry.data.IndustrySpec;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.models.industry.estimate.FittedGame;
import dev.marketloop.models.industry.estimate.IndustryEstimator;
import dev.marketloop.models.industry.game.IndustryGame;
import dev.marketloop.models.industry.question.IndustryEquilibriaQuestion;
import dev.marketloop.models.industry.question.LongRunQuestion;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The industry model with its spec. In a what-if it also has the fit, and the equilibrium to start from. */
record IndustrySpecification(
        IndustrySpec spec,
        IndustryGame.@Nullable Origin origin,
        @Nullable FittedGame fit)
        implements Specification,
                Specification.ReadsWideTables,
                Specification.UsesFit,
                Specification.DrawsFit,
                Specification.ComparesWithData,
                Specification.LimitsRatios {
    @Override
    public void allow(Parameters parameters) {
        spec.allow(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.example(spec.terms().names(spec.firms()), Map.of());
    }

    @Override
    public Set<String> columns() {
        return new LinkedHashSet<>(spec.stateNames());
    }

    @Override
    public boolean needsRoles() {
        return spec.wide() == null;
    }

    @Override
    public String otherShape() {
        return "For a file with a row per market and tick, give the spec wide: {firms: [A, B], columns: {active: \"in*\"}}";
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new IndustryEstimator(spec, name, options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return ask.equals("long-run") ? new LongRunQuestion(spec, keys) : new IndustryEquilibriaQuestion(spec, keys);
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new IndustryGame(spec, plan, parameters, origin));
    }

    @Override
    public Specification fitted(Question.Inquiry inquiry, Plan plan) {
        IndustrySpec estimated = ((IndustryEstimator) inquiry.estimator()).spec();
        if (inquiry.estimate() == null) {
            return new IndustrySpecification(estimated, null, null);
        }
        FittedGame fitted = IndustryEstimator.fitted(inquiry);
        Setting key = plan.setting().get(IndustryGame.EQUILIBRIUM);
        // The number that made simulated rows counts the equilibria at the truth, and may name another at the
        // estimates.
        boolean own = !key.given() || IndustryGame.wrote(inquiry.data().get());
        Strategies chosen = own ? Objects.requireNonNull(fitted.equilibrium()) : fitted.chosen(inquiry, key);
        return new IndustrySpecification(
                estimated,
                new IndustryGame.Origin(chosen, own ? FittedGame.PLAYED : fitted.origin(key)),
                fitted.playing(chosen));
    }

    @Override
    public Draw draw(Question.Inquiry inquiry, Draws draws) {
        Strategies drawn = Objects.requireNonNull(fit).drawn(Objects.requireNonNull(inquiry.estimate()), draws);
        return new Draw(
                new IndustrySpecification(spec, new IndustryGame.Origin(drawn, "a draw"), null),
                inquiry.parameters().at(drawn.game.parameters(), drawn.parameters));
    }

    @Override
    public Table summary(Data data) {
        return History.read(spec, data, null).condensed();
    }

    @Override
    public List<String> mismatches(Plan plan, Data data) {
        return List.of("The simulation opens each market in a state drawn from the long run");
    }

    @Override
    public void checkRatio(Estimate one, Estimate other, Setting against) {
        if (one.statistics().number(IndustryEstimator.DISCOUNT)
                != other.statistics().number(IndustryEstimator.DISCOUNT)) {
            throw against.refuse(
                    "the two fits have different discounts, so neither nests the other",
                    "Compare their objectives instead");
        }
    }
}
