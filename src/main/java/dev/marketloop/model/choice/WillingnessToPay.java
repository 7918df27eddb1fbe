package dev.marketloop.model.choice;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Each taste over minus the price coefficient. */
final class WillingnessToPay implements Question {
    private static final String PREFIX = "utility.";

    private final String column;
    private final String price;
    private final List<String> warnings;

    WillingnessToPay(ChoiceSpec spec, Setting named) {
        column = named.oneOf(spec.utility());
        price = PREFIX + column;
        long terms = Stream.concat(spec.utility().stream(), spec.byAlternative().stream())
                .filter(term -> ChoiceSpec.factors(term).contains(column))
                .count();
        warnings = terms > 1
                ? List.of("The price is in more than one term, so money has no single worth. These ratios use " + price
                        + " alone, and hold only where the other terms do not move with the price.")
                : List.of();
    }

    @Override
    public Set<String> varies() {
        return Set.of(column);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        inquiry.parameters()
                .require(price, value -> value != 0, "gives money no worth", "Use a price coefficient below 0");
        Answer answer = Intervals.smooth(inquiry, parameters -> {
                    Map<String, Value> values = new LinkedHashMap<>();
                    double money = -parameters.get(price);
                    parameters.values().forEach((name, taste) -> {
                        if (name.startsWith(PREFIX) && !name.equals(price)) {
                            values.put(name.substring(PREFIX.length()), new Value.Real(taste / money));
                        }
                    });
                    return Value.fields().with("values", new Value.Fields(values));
                })
                .withWarnings(warnings);
        Estimate estimate = inquiry.estimate();
        double highest = estimate == null
                ? inquiry.parameters().get(price)
                : estimate.find(price).map(Estimate.Parameter::upper).orElse(0.0);
        return highest < 0
                ? answer
                : answer.withWarnings(
                        List.of(
                                "The price coefficient is not clearly negative, so these ratios and their intervals mean little."));
    }
}
