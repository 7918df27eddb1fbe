package dev.marketloop.models.entry.question;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.StageGame;
import java.util.Arrays;
import java.util.List;

/** The pure equilibria of one market whose shocks are given. */
public final class EntryEquilibriaQuestion implements Question {
    private final boolean pricing;
    private final AskedMarket market;

    public EntryEquilibriaQuestion(PayoffSpec spec, Setting keys) {
        pricing = spec.pricing();
        market = new AskedMarket(spec, keys, spec.covariates(), pricing ? PayoffSpec.SHOCKS : List.of("shock"));
    }

    @Override
    public void check(Parameters parameters) {
        market.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        List<String> outcomes = outcomes(inquiry.parameters());
        Answer answer = Answer.of(Value.fields().with("outcomes", Value.texts(outcomes)))
                .withNotes(outcomes.isEmpty() ? List.of("There is no pure equilibrium.") : List.of());
        Estimate estimate = inquiry.estimate();
        if (estimate == null || !inquiry.intervals() || !(estimate.uncertainty() instanceof Estimate.Region region)) {
            return answer;
        }
        boolean differ = region.points().stream()
                .anyMatch(point -> !outcomes(inquiry.parameters().at(estimate.names(), point))
                        .equals(outcomes));
        return differ
                ? answer.withWarnings(
                        List.of("These are the equilibria at one point of the set. Other points of it, which the data"
                                + " cannot rule out, give others."))
                : answer;
    }

    private List<String> outcomes(Parameters parameters) {
        StageGame contest = pricing ? market.pricing(parameters, true) : market.linear(parameters);
        return Arrays.stream(contest.equilibria())
                .mapToObj(outcome -> PayoffSpec.digits(outcome, market.firms))
                .toList();
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Which outcomes are pure equilibria, given the shocks? " + market.outcomeKey(),
                TableSpec.of("equilibria", "").by("equilibrium").column("outcomes.*", "outcome", NONE));
    }
}
