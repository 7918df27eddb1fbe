package dev.marketloop.models.households.question;

import static dev.marketloop.model.Unit.PROBABILITY;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.economics.SubscriberProbabilities;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The question {@code probabilities}, for one household. */
public final class ProbabilitiesQuestion implements Question {
    private final HouseholdTerms terms;
    private final Setting household;

    public ProbabilitiesQuestion(HouseholdTerms terms, Setting household) {
        this.terms = terms;
        this.household = household;
        Set<String> given = household.entries().keySet();
        for (String column : terms.columns()) {
            // The values wait until the answer, as their labels may come from the data.
            if (Collections.disjoint(terms.formulas().sources(List.of(column)), given)) {
                throw household.refuse(
                        "the household has no " + Spelling.quote(column),
                        "Give a value for each of "
                                + terms.covariates().values().stream()
                                        .flatMap(List::stream)
                                        .map(Spelling::printable)
                                        .collect(Collectors.joining(", ")));
            }
        }
    }

    @Override
    public void check(Parameters parameters) {
        HouseholdTerms.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        HouseholdTerms.check(inquiry.parameters());
        HouseholdDesign design = new HouseholdDesign(
                terms,
                Arrays.stream(terms.formulas().valuesFor(household, terms.columns()))
                        .mapToObj(value -> new double[] {value})
                        .toArray(double[][]::new),
                1);
        Set<String> used = terms.formulas().sources(terms.columns());
        return ProbabilityIntervals.cut(Intervals.smooth(inquiry, parameters -> at(design, parameters)))
                .withWarnings(household.entries().keySet().stream()
                        .filter(column -> !used.contains(column))
                        .map(column -> "The household's " + Spelling.quote(column)
                                + " is no column of the spec, so it changes nothing.")
                        .toList());
    }

    private static Value at(HouseholdDesign design, Parameters parameters) {
        double[] point = parameters.get(design.terms.names(false));
        SubscriberProbabilities probabilities = new SubscriberProbabilities(
                        point[design.terms.rho()], SubscriberProbabilities.Order.VALUE)
                .at(design, 0, point);
        return probabilities.withTails(() -> Value.fields()
                .with("none_lower", probabilities.noneLower().value)
                .with("none_upper", probabilities.noneUpper().value)
                .with("one", probabilities.one().value)
                .with("multiple", probabilities.box())
                .with(
                        "indices",
                        ShockMap.indices(
                                design.utility(0, 0, point), design.utility(1, 0, point), design.spillover(0, point))));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        return List.of(
                ShockMap.of("Who subscribes, by the two shocks", answer.value().at("indices")));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "How likely is each number of subscribers in the given household?",
                TableSpec.of("probabilities", "Probabilities")
                        .column("none_lower", "nobody subscribes, at least", PROBABILITY)
                        .column("none_upper", "nobody subscribes, at most", PROBABILITY)
                        .column("one", "exactly one subscribes", PROBABILITY)
                        .column("multiple", "nobody and both are each an equilibrium", PROBABILITY),
                ShockMap.table("indices", "The household's utilities"));
    }
}
