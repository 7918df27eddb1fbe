package dev.marketloop.model.answer;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import java.util.List;

/** The questions that work for every model. */
public final class CommonQuestions {
    public static final List<Term> TERMS = List.of(
            Term.of("objective", "the estimator's objective on the data"),
            Term.of(
                    "what-if",
                    "the simulation without and with 'interventions', or its own at the ticks 'effect_of', on the same draws",
                    "interventions",
                    "effect_of",
                    "ticks",
                    "from",
                    "to",
                    "draws",
                    "interval_markets"),
            Term.of(
                    "test",
                    "Wald's test of equal: {NAME: VALUE}, or the likelihood ratio 'against' another estimator",
                    "equal",
                    "against"),
            ExperimentQuestion.TERM);

    private CommonQuestions() {}

    /** One of the common questions, or else the model's own question of that name. {@code lastRegime} is false under {@code changes: ignore}. */
    public static Question parse(
            String ask, Setting keys, Description model, Specification specification, Plan plan, boolean lastRegime) {
        return switch (ask) {
            case "objective" -> new Objective();
            case "what-if" -> new WhatIf(keys, model, specification, plan, lastRegime);
            case "test" -> new HypothesisTest(keys, specification);
            case "experiment" -> new ExperimentQuestion(keys, model, specification, plan);
            default -> specification.question(ask, keys, plan);
        };
    }

    private static final class Objective implements Question {
        @Override
        public Answer answer(Inquiry inquiry) {
            double value = inquiry.estimator().objective(inquiry.data().get(), inquiry.parameters(), inquiry.workers());
            return Answer.of(Value.fields().with("value", value));
        }

        @Override
        public Presentation present(Answer answer) {
            return Presentation.of(
                    "What is the estimator's objective on the data?",
                    TableSpec.of("objective", "").column("value", "objective", Unit.NONE));
        }

        @Override
        public boolean needsData() {
            return true;
        }
    }
}
