package dev.marketloop.model.households;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import java.util.List;
import java.util.stream.Collectors;

/** The question {@code probabilities}, for one household. */
final class ProbabilitiesQuestion implements Question {
    private final Design design;
    private final List<String> warnings;

    ProbabilitiesQuestion(Terms terms, Setting household) {
        List<String> columns = terms.columns();
        for (String column : columns) {
            if (!household.get(column).given()) {
                throw household.refuse(
                        "the household has no " + Spelling.quote(column),
                        "Give a value for each of "
                                + columns.stream().map(Spelling::printable).collect(Collectors.joining(", ")));
            }
        }
        design = new Design(
                terms,
                columns.stream()
                        .map(column -> new double[] {household.get(column).number()})
                        .toArray(double[][]::new),
                1);
        warnings = household.entries().keySet().stream()
                .filter(column -> !columns.contains(column))
                .map(column -> "The household's " + Spelling.quote(column)
                        + " is no column of the spec, so it changes nothing.")
                .toList();
    }

    @Override
    public void check(Parameters parameters) {
        Terms.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Terms.check(inquiry.parameters());
        return Limits.cut(Intervals.smooth(inquiry, this::at)).withWarnings(warnings);
    }

    private Value at(Parameters parameters) {
        double[] point = parameters.get(design.terms.names(false));
        Chances chances = new Chances(point[design.terms.rho()], Chances.Order.VALUE).at(design, 0, point);
        return chances.withTails(() -> Value.fields()
                .with("none_lower", chances.noneLower().value)
                .with("none_upper", chances.noneUpper().value)
                .with("one", chances.one().value)
                .with("multiple", chances.box())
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
}
