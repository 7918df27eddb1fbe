package dev.marketloop.models.households;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.estimate.KnownSelectionEstimator;
import dev.marketloop.models.households.estimate.SieveEstimator;
import dev.marketloop.models.households.estimate.TwoStepEstimator;
import dev.marketloop.models.households.game.HouseholdsGame;
import dev.marketloop.models.households.question.ProbabilitiesQuestion;
import dev.marketloop.models.households.question.SpilloverEffectsQuestion;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The model with its columns chosen. */
record HouseholdsSpec(HouseholdTerms terms)
        implements Specification, TermLists, UsesFormulas, Specification.HasUnestimated, Specification.LimitsRatios {
    @Override
    public List<TermList> termLists() {
        return terms.lists();
    }

    @Override
    public Specification with(Formulas formulas) {
        for (String column : terms.columns()) {
            if (formulas.dependsOn(column, HouseholdSample.SUBSCRIBERS)) {
                throw new InputException(
                        "the term " + Spelling.quote(column),
                        "it is derived from 'subscribers', which the model explains",
                        "Remove it from the spec");
            }
        }
        return new HouseholdsSpec(new HouseholdTerms(terms.household(), terms.member(), terms.spillover(), formulas));
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(terms.names(true));
    }

    @Override
    public void check(Parameters parameters) {
        HouseholdTerms.check(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.example(terms.names(true), Map.of());
    }

    /** Only {@code selection} estimates it. */
    @Override
    public List<String> keptInWhatIf() {
        return List.of(HouseholdTerms.BOTH);
    }

    /** The objectives of {@code sieve} and {@code two-step} hold a fit of the selection, which drops out only with no game. */
    @Override
    public void checkRatio(Estimate one, Estimate other, Setting against) {
        String first = fitsSelection(one);
        String second = fitsSelection(other);
        if (!first.equals(second) || (!first.isEmpty() && hasGame(one) && hasGame(other))) {
            throw against.refuse(
                    "the objective of " + Spelling.quote(first.isEmpty() ? second : first)
                            + " holds a fit of the selection, so its ratio can only test for any spillover, against"
                            + " the same estimator with spec: {spillover: []}",
                    "Use 'equal' for a Wald test, or give both 'use: selection'");
        }
    }

    /** The name of the estimator behind a fit if it is one of those two, and otherwise "". */
    private static String fitsSelection(Estimate fit) {
        Set<String> statistics = fit.statistics().fields().keySet();
        return statistics.contains(SieveEstimator.TERMS)
                ? "sieve"
                : statistics.contains(TwoStepEstimator.BANDWIDTH) ? "two-step" : "";
    }

    private static boolean hasGame(Estimate fit) {
        return fit.names().stream().anyMatch(name -> name.startsWith("spillover."));
    }

    @Override
    public Set<String> columns() {
        return new LinkedHashSet<>(terms.columns());
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return switch (name) {
            case "sieve" -> new SieveEstimator(terms, options);
            case "two-step" -> new TwoStepEstimator(terms, options);
            default -> new KnownSelectionEstimator(terms, options, name.equals("cooperative"));
        };
    }

    @Override
    public Question question(String ask, Setting keys) {
        return ask.equals("probabilities")
                ? new ProbabilitiesQuestion(terms, keys.get("household"))
                : new SpilloverEffectsQuestion(terms, keys.get("by"));
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new HouseholdsGame(terms, plan, parameters));
    }
}
