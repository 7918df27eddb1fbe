package dev.marketloop.models.contracts.data;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * The study's {@code spec}.
 *
 * @param effects each a list of the columns that it crosses
 * @param schedule the share of the etf that is owed at each age from 1 up to, but without, {@code term}
 * @param types empty for one kind of consumer, who then has the one weight
 */
public record ContractsTerms(
        Setting setting,
        List<String> utility,
        List<List<String>> effects,
        List<String> instruments,
        boolean differentiation,
        double discount,
        int term,
        int horizon,
        boolean ar1,
        double[] schedule,
        int leadIn,
        boolean carry,
        List<String> types,
        double[] weights) {
    static final String UTILITY = "utility.";
    public static final String PRICE = "utility.price";
    public static final String HANDSET = "utility.handset_price";
    public static final String LEVEL = "utility.const";
    static final int MOST_TICKS = 2000;
    private static final int MOST_TYPES = 12;

    public static ContractsTerms parse(Setting spec) {
        List<String> utility = spec.get("utility").names();
        List<List<String>> effects = Absorbed.parse(spec.get("effects"));
        for (Setting column : spec.get("utility").items()) {
            if (column.is(Table.CONSTANT) && !effects.isEmpty()) {
                throw column.refuse("the effects absorb a constant", "Remove 'const' from utility");
            }
            if (List.of("price", "fee", "handset_price", "etf", "share").contains(column.text())) {
                throw column.refuse(
                        Spelling.quote(column.text()) + " has its own place in the model",
                        "Remove it from utility; payments enter through utility.price");
            }
        }
        Setting instruments = spec.get("instruments");
        if (instruments.given() && !instruments.isList()) {
            instruments.oneOf(List.of("differentiation"));
        }
        double discount = spec.get("discount").number(0.95);
        if (discount < 0 || discount >= 1) {
            throw spec.get("discount")
                    .refuse(Decimals.exact(discount) + " is no discount factor", "Give 0 or more, and less than 1");
        }
        int term = spec.get("term").integer(1, MOST_TICKS, 4);
        Setting types = spec.get("types");
        return new ContractsTerms(
                spec,
                utility,
                effects,
                instruments.isList() ? instruments.names() : List.of(),
                instruments.is("differentiation"),
                discount,
                term,
                spec.get("horizon").integer(0, MOST_TICKS, 60),
                spec.get("future").choice("ar1", "constant").equals("ar1"),
                schedule(spec.get("etf_schedule"), term),
                spec.get("lead_in").integer(0, MOST_TICKS, 0),
                spec.get("unobserved").choice("refuse", "carry").equals("carry"),
                List.copyOf(types.entries().keySet()),
                weights(types));
    }

    private static double[] schedule(Setting listed, int term) {
        if (!listed.given()) {
            return DoubleStream.generate(() -> 1).limit(term - 1).toArray();
        }
        double[] shares =
                listed.items().stream().mapToDouble(Setting::nonNegative).toArray();
        if (shares.length < term - 1) {
            throw listed.refuse(
                    "it has " + shares.length + " entries, but with term " + term + " the etf is owed at ages 1 to "
                            + (term - 1),
                    "Give one for each age, or shorten 'term'");
        }
        return Arrays.copyOf(shares, term - 1);
    }

    private static double[] weights(Setting types) {
        if (types.entries().isEmpty()) {
            return new double[] {1};
        }
        if (types.entries().size() > MOST_TYPES) {
            throw types.refuse("there are " + types.entries().size() + " types", "Use at most " + MOST_TYPES);
        }
        double[] weights =
                types.entries().values().stream().mapToDouble(Setting::positive).toArray();
        double sum = Arrays.stream(weights).sum();
        if (Math.abs(sum - 1) > 1e-6) {
            throw types.refuse(
                    "the weights sum to " + Decimals.rounded(sum, 7),
                    "Give each type's share of all consumers, so that they sum to 1");
        }
        return Arrays.stream(weights).map(weight -> weight / sum).toArray();
    }

    /** The parameters that δ depends on: the price coefficient, and then each later type's price and constant. */
    public List<String> nonlinear() {
        return Stream.concat(
                        Stream.of(PRICE),
                        types.stream().skip(1).flatMap(type -> Stream.of(PRICE + "." + type, LEVEL + "." + type)))
                .toList();
    }

    public List<String> linear() {
        return utility.stream().map(column -> UTILITY + column).toList();
    }

    public List<String> names() {
        return Stream.concat(nonlinear().stream(), linear().stream()).toList();
    }

    public List<String> warnings() {
        List<Setting> listed = setting.get("etf_schedule").items();
        return listed.stream().skip(term - 1).anyMatch(share -> share.number() > 0)
                ? List.of("With term " + term + ", a contract is free to leave from age " + term
                        + ", so only the first " + (term - 1)
                        + " entries of etf_schedule count. To use all, set term to " + (listed.size() + 1) + ".")
                : List.of();
    }

    /** The covariates that it names. */
    public List<String> columns() {
        return Stream.of(
                        utility.stream(), instruments.stream(), effects.stream().flatMap(List::stream))
                .flatMap(names -> names)
                .filter(name -> !name.equals(Table.CONSTANT))
                .distinct()
                .toList();
    }

    /** Refuses values at which some type likes higher fees. */
    public void check(Parameters parameters) {
        parameters.require(
                PRICE, value -> value < 0, "is not negative, so no fee would be too high", "Give less than 0");
        if (parameters.has(PRICE)) {
            double alpha = -parameters.get(PRICE);
            types.stream()
                    .skip(1)
                    .forEach(type -> parameters.require(
                            PRICE + "." + type,
                            value -> value < alpha,
                            "would make this type like higher fees",
                            "Give less than " + Decimals.rounded(alpha, 6)));
        }
    }
}
