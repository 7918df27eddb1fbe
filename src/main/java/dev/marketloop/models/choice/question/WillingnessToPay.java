package dev.marketloop.models.choice.question;

import static dev.marketloop.model.Unit.MONEY;

import dev.marketloop.formula.Dependence;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.ChoiceTables;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Willingness to pay: each coefficient divided by minus the slope of utility in the price. */
public final class WillingnessToPay implements Question {
    private final ChoiceSpec spec;

    private final Setting named;
    private final String column;

    /** By coefficient, the slope of its column in the price. */
    private final Map<String, Double> prices = new LinkedHashMap<>();

    /** Why this spec has no single marginal utility of money. The fit itself is still valid. */
    private @Nullable InputException refusal;

    public WillingnessToPay(ChoiceSpec spec, Setting named) {
        this.spec = spec;
        this.named = named;
        column = named.oneOf(Stream.concat(ChoiceSpec.terms(spec.utility()).stream(), spec.sources().stream())
                .distinct()
                .toList());
        try {
            findPrices();
        } catch (InputException e) {
            refusal = e;
        }
    }

    private void findPrices() {
        if (!spec.sources().contains(column)) {
            prices.put(ChoiceSpec.PREFIX + String.join("*", Terms.factors(column)), 1.0);
            return;
        }
        Dependence dependence = ColumnChange.dependence(spec, named);
        for (String term : ChoiceSpec.terms(spec.byAlternative())) {
            if (Terms.factors(term).stream().anyMatch(dependence::moves)) {
                throw noSingleWorth(term, "has a slope for each alternative");
            }
        }
        for (String term : ChoiceSpec.terms(spec.utility())) {
            List<String> moving =
                    Terms.factors(term).stream().filter(dependence::moves).toList();
            if (moving.size() > 1 || !moving.stream().allMatch(dependence::linear)) {
                throw noSingleWorth(term, "is not linear in it");
            }
            if (!moving.isEmpty()) {
                double slope = moving.equals(List.of(term)) ? slope(dependence, term) : Double.NaN;
                if (Double.isNaN(slope)) {
                    throw noSingleWorth(term, "makes its slope depend on other columns");
                }
                prices.put(ChoiceSpec.PREFIX + term, slope);
            }
        }
    }

    /** A linear column's slope in the price, or NaN if that changes with the other columns, whether missing, 0 or 1. */
    private double slope(Dependence dependence, String term) {
        List<String> names = List.copyOf(spec.sources());
        Table probe = new Table(
                ChoiceTables.CHOICES.name(),
                names,
                Collections.nCopies(names.size(), new Column.Reals(new double[] {Double.NaN, 0, 1})));
        double[] slopes = dependence.derivatives(dependence.at(probe, new double[] {1, 1, 1}), List.of(term))[0];
        return slopes[0] == slopes[1] && slopes[0] == slopes[2] ? slopes[0] : Double.NaN;
    }

    private InputException noSingleWorth(String term, String why) {
        return named.refuse(
                "a unit of " + Spelling.quote(column) + " has no single worth, as the term " + Spelling.quote(term)
                        + " " + why,
                "Put this question to an estimator whose utility has one slope in the price, or ask 'elasticities'");
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        if (refusal != null) {
            throw refusal;
        }
        Variation variation = spec.variation();
        if (!variation.tastesVary()
                && prices.keySet().stream()
                        .allMatch(price -> inquiry.parameters().get(price) == 0)) {
            inquiry.parameters()
                    .require(
                            prices.keySet().iterator().next(),
                            value -> false,
                            "gives money no worth",
                            "Use a price coefficient below 0");
        }
        Answer answer = Intervals.smooth(inquiry, parameters -> {
                    Value.Fields all = Value.fields().with("values", ratios(variation.meanTastes(spec, parameters)));
                    Value.Fields classes = Value.fields();
                    for (int c = 1; variation.classes() > 1 && c <= variation.classes(); c++) {
                        classes = classes.with("class" + c, ratios(variation.classTastes(spec, parameters, c)));
                    }
                    return classes.fields().isEmpty() ? all : all.with("classes", classes);
                })
                .withPlots(TastePlots.of(spec, inquiry.parameters()))
                .withNotes(
                        variation.tastesVary()
                                ? List.of(
                                        "'values' are mean tastes over the mean price coefficient, and not means of people's own ratios.")
                                : List.of());
        List<String> doubts = new ArrayList<>();
        if (!clearlyPositive(inquiry, parameters -> money(variation.meanTastes(spec, parameters)))) {
            doubts.add(
                    "The price coefficient is not clearly negative, so these ratios and their intervals mean little.");
        }
        IntStream.rangeClosed(1, variation.classes())
                .filter(c -> variation.classes() > 1
                        && !clearlyPositive(inquiry, parameters -> money(variation.classTastes(spec, parameters, c))))
                .forEach(c -> doubts.add("The price coefficient of class" + c
                        + " is not clearly negative, so its ratios and their intervals mean little."));
        return answer.withWarnings(doubts);
    }

    private static boolean clearlyPositive(Inquiry inquiry, ToDoubleFunction<Parameters> worth) {
        Answer money = Intervals.smooth(inquiry, parameters -> new Value.Real(worth.applyAsDouble(parameters)));
        return Objects.requireNonNullElse(money.intervals(), money.value())
                .reals()
                .allMatch(end -> end > 0);
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value.Fields values = (Value.Fields) answer.value().at("values");
        List<String> labels = List.copyOf(values.fields().keySet());
        String title = "Worth, in the unit of " + column;
        if (labels.isEmpty()) {
            return List.of();
        }
        return List.of(
                answer.value().at("classes") instanceof Value.Fields classes
                        ? new Exhibit.Compared(
                                title,
                                labels,
                                List.copyOf(classes.fields().keySet()),
                                classes.fields().values().stream()
                                        .map(own -> own.reals().toArray())
                                        .toArray(double[][]::new))
                        : new Exhibit.Bars(title, labels, values.reals().toArray()));
    }

    private double money(Map<String, Double> tastes) {
        Parameters known = Parameters.of("parameters", tastes);
        return -prices.entrySet().stream()
                .mapToDouble(price -> price.getValue() * known.get(price.getKey()))
                .sum();
    }

    private Value ratios(Map<String, Double> tastes) {
        Map<String, Value> values = new LinkedHashMap<>();
        double money = money(tastes);
        tastes.forEach((name, taste) -> {
            if (!prices.containsKey(name)) {
                values.put(ChoiceSpec.shortName(name), new Value.Real(taste / money));
            }
        });
        return new Value.Fields(values);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What would people pay for one more unit of each attribute, in the unit of " + column + "?",
                TableSpec.of("values", "Willingness to pay")
                        .by("attribute")
                        .column("values.*", "worth of one unit", MONEY),
                TableSpec.of("classes", "Willingness to pay in each class")
                        .by("class")
                        .by("attribute")
                        .column("classes.*.*", "worth of one unit", MONEY));
    }
}
