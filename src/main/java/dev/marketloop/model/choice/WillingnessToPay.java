package dev.marketloop.model.choice;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Each taste over minus the price coefficient. */
final class WillingnessToPay implements Question {
    private final ChoiceSpec spec;

    private final String column;
    private final String price;
    private final List<String> warnings;

    WillingnessToPay(ChoiceSpec spec, Setting named) {
        column = named.oneOf(spec.utility());
        this.spec = spec;
        price = ChoiceSpec.PREFIX + column;
        long terms = Stream.concat(spec.utility().stream(), spec.byAlternative().stream())
                .filter(term -> ChoiceSpec.factors(term).contains(column))
                .count();
        warnings = terms > 1
                ? List.of("The price is in more than one term, so money has no single worth. These ratios use " + price
                        + " alone, and hold only where the other terms do not move with the price.")
                : List.of();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Variation variation = spec.variation();
        if (!variation.tastesVary()) {
            inquiry.parameters()
                    .require(price, value -> value != 0, "gives money no worth", "Use a price coefficient below 0");
        }
        Answer answer = Intervals.smooth(inquiry, parameters -> {
                    Value.Fields all = Value.fields().with("values", ratios(variation.meanTastes(spec, parameters)));
                    Value.Fields classes = Value.fields();
                    for (int c = 1; variation.classes() > 1 && c <= variation.classes(); c++) {
                        classes = classes.with("class" + c, ratios(variation.classTastes(spec, parameters, c)));
                    }
                    return classes.fields().isEmpty() ? all : all.with("classes", classes);
                })
                .withWarnings(warnings)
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
        return -Parameters.of("parameters", tastes).get(price);
    }

    private Value ratios(Map<String, Double> tastes) {
        Map<String, Value> values = new LinkedHashMap<>();
        double money = money(tastes);
        tastes.forEach((name, taste) -> {
            if (!name.equals(price)) {
                values.put(ChoiceSpec.shortName(name), new Value.Real(taste / money));
            }
        });
        return new Value.Fields(values);
    }
}
