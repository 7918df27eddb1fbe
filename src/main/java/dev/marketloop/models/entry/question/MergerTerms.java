package dev.marketloop.models.entry.question;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.answer.ListedUnit;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.Stream;

/**
 * What the question {@code merger} says of the deal.
 *
 * @param channels those that are switched on: {@link #OWNERSHIP}, and combined columns
 */
record MergerTerms(
        PayoffSpec spec,
        Setting keys,
        List<String> firms,
        Map<String, DoubleBinaryOperator> combine,
        List<String> channels) {
    static final String OWNERSHIP = "ownership";

    static MergerTerms parse(PayoffSpec spec, Setting keys) {
        if (!spec.pricing()) {
            throw keys.refuse(
                    "linear payoffs have no prices, and are not in money, so they cannot say what one owner of two"
                            + " firms would do",
                    "Use payoff: pricing, or ask 'bounds' at the covariates before and after");
        }
        List<String> firms = keys.get("firms").names();
        if (firms.size() != 2) {
            throw keys.get("firms").refuse("a merger takes two firms", "Write firms: [A, B]");
        }
        List<String> columns = ListedUnit.keys(spec.formulas(), spec.covariates()).stream()
                .filter(name -> !spec.formulas().dependsOn(PayoffSpec.SIZE, name))
                .toList();
        Map<String, DoubleBinaryOperator> combine = new LinkedHashMap<>();
        keys.get("combine").entries().forEach((column, rule) -> {
            if (!columns.contains(column)) {
                throw rule.refuse(
                        Spelling.quote(column) + " is not a firm's own column in 'utility', 'cost' or 'fixed'",
                        columns.isEmpty() ? "Remove it" : Spelling.suggest(column, columns));
            }
            if (!spec.formulas().levels().of(column).isEmpty()) {
                throw rule.refuse(
                        Spelling.quote(column) + " holds labels, which have no sum or maximum",
                        "Derive a column of 0 and 1 for the label, use it in the spec, and combine that");
            }
            if (column.equals(OWNERSHIP)) {
                throw rule.refuse("'ownership' is the name of another channel", "Rename the column");
            }
            combine.put(column, rule.oneOf(List.of("sum", "max")).equals("sum") ? Double::sum : Math::max);
        });
        List<String> all =
                Stream.concat(Stream.of(OWNERSHIP), combine.keySet().stream()).toList();
        Setting listed = keys.get("channels");
        List<String> channels = listed.given() ? listed.names() : all;
        for (String channel : channels) {
            if (!all.contains(channel)) {
                throw listed.refuse(
                        Spelling.quote(channel) + " is neither 'ownership' nor a column under 'combine'",
                        Spelling.suggest(channel, all));
            }
        }
        return new MergerTerms(spec, keys, firms, combine, channels);
    }

    /** The deal with only these channels on. */
    MergerScenario deal(EntryMarkets markets, List<String> on) {
        Map<String, DoubleBinaryOperator> combined = new LinkedHashMap<>(combine);
        combined.keySet().retainAll(on);
        return MergerScenario.of(spec, markets, firm(markets, 0), firm(markets, 1), on.contains(OWNERSHIP), combined);
    }

    private int firm(EntryMarkets markets, int which) {
        String name = firms.get(which);
        if (!markets.names.contains(name)) {
            throw keys.get("firms")
                    .refuse("the data have no firm " + Spelling.quote(name), Spelling.suggest(name, markets.names));
        }
        return markets.names.indexOf(name);
    }
}
