package dev.marketloop.models.ranks;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.table.Table;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The ranks model with its columns and its rule for pairs.
 *
 * @param order the column by which products are neighbours; null if all are compared
 * @param within how far apart in that column two may be; NaN for neighbours alone
 */
record RanksSpec(List<String> value, @Nullable String order, double within)
        implements Specification, TermLists, UsesFormulas {
    static final String PRICE = "price";
    private static final int MOST_VALUES = 8;

    static RanksSpec parse(Setting spec) {
        List<String> value = spec.get("value").names();
        if (value.isEmpty() || value.size() > MOST_VALUES) {
            throw spec.get("value")
                    .refuse(
                            "it lists " + value.size()
                                    + " columns, counting a text column once for each of its dummies",
                            "List from 1 to " + MOST_VALUES + ", as in value: [national]");
        }
        for (Setting column : spec.get("value").items()) {
            if (List.of(Table.CONSTANT, PRICE, "rank", "sales").contains(column.text())) {
                throw column.refuse(
                        column.is(Table.CONSTANT)
                                ? "a constant cancels in every comparison"
                                : Spelling.quote(column.text()) + " has its own place in the model",
                        "Remove it from 'value'");
            }
        }
        Setting pairs = spec.get("pairs");
        boolean all = !pairs.isMap()
                && !pairs.is("within")
                && pairs.choice("all", "adjacent").equals("all");
        if (pairs.is("within")) {
            throw pairs.refuse("'within' needs a distance", "Write pairs: {within: 100}");
        }
        if (!all && !spec.get("order").given()) {
            throw pairs.refuse(
                    "these pairs need an 'order' to say which products are near each other",
                    "Add a column, as in order: minutes");
        }
        return new RanksSpec(
                value,
                all ? null : spec.get("order").text(),
                pairs.isMap() ? pairs.allow("within").get("within").nonNegative() : Double.NaN);
    }

    /** A constant cancels in every comparison, so a text column's base has the value 0. */
    @Override
    public List<TermList> termLists() {
        return List.of(TermList.of("value", RankedMarkets.TABLE, Table.CONSTANT));
    }

    @Override
    public Specification with(Formulas formulas) {
        formulas.refuseDependent(
                value,
                List.of(PRICE),
                "so utility would not fall one for one with price, and no value would be a willingness to pay",
                "Remove it. To measure in another unit, derive 'price' itself; for groups, fit each with 'where'");
        formulas.refuseDependent(value, List.of("rank", "sales"), "which is what the model explains", "Remove it");
        return this;
    }

    boolean adjacent() {
        return order != null && Double.isNaN(within);
    }

    List<String> names() {
        return value.stream().map(column -> "value." + column).toList();
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(names());
    }

    @Override
    public Parameters example() {
        return Parameters.example(names(), Map.of());
    }

    @Override
    public Set<String> columns() {
        return Stream.concat(value.stream(), Stream.ofNullable(order))
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new MaximumScore(this, options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return new ScoreQuestion(this);
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new RanksGame(this, plan, parameters));
    }
}
