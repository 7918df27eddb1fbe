package dev.marketloop.model.spatial;

import dev.marketloop.econometrics.inference.StandardErrors;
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

/** The spatial model with its sites' covariates. */
record SpatialSpec(List<String> utility, Formulas formulas) implements Specification, TermLists, UsesFormulas {
    private static final int MOST_COLUMNS = 100;
    private static final int EM_STEPS = 100_000;

    static SpatialSpec parse(Setting spec) {
        Setting list = spec.get("utility");
        for (Setting column : list.items()) {
            List<String> factors = dev.marketloop.formula.Terms.factors(column.text());
            for (String factor : factors) {
                if (factors.size() > 1
                        && List.of("distance", "domestic", Tables.ORIGIN, Tables.GROUP, Tables.RIVAL)
                                .contains(Table.plain(factor))) {
                    throw column.refuse(
                            Spelling.quote(factor) + " is no column of a site, so it cannot be part of a product",
                            "Use the sites' own columns, such as 'price' or 'own'");
                }
            }
            String name = Table.plain(column.text());
            if (name.equals(Table.CONSTANT)) {
                throw column.refuse("'const' cannot be told from outside.const", "Remove it from 'utility'");
            }
            if (List.of(Tables.PRICE, Tables.OWN, Tables.RIVAL, "domestic").contains(name)) {
                throw column.refuse(
                        Spelling.quote(column.text()) + " has its own place in the model", "Remove it from 'utility'");
            }
            if (Whereabouts.KEYS.contains(name) || Tables.SITES.roles().contains(name)) {
                throw column.refuse(
                        Spelling.quote(column.text()) + " has a role, so it is no covariate",
                        "Remove it, or copy it to a new name with 'derive'");
            }
        }
        if (list.items().size() > MOST_COLUMNS) {
            throw list.refuse("it lists " + list.items().size() + " columns", "List at most " + MOST_COLUMNS);
        }
        return new SpatialSpec(list.names(), Formulas.NONE);
    }

    @Override
    public List<TermList> termLists() {
        return List.of(TermList.of("utility", Tables.SITES.name(), Table.CONSTANT, Tables.PRICE, Tables.OWN));
    }

    @Override
    public Specification with(Formulas others) {
        return new SpatialSpec(utility, others);
    }

    /** A term that follows the price. With one, utility has no single worth in money. */
    Optional<String> pricedTerm() {
        return utility.stream()
                .filter(column -> formulas.dependsOn(column, Tables.PRICE))
                .findFirst();
    }

    /** Refuses a question that sets prices, unless they are money and every term can follow them. */
    void requirePlainPrice(Setting keys) {
        if (formulas.takesLogarithm(Tables.PRICE)) {
            throw keys.refuse(
                    "'price' is derived as a logarithm, so it gives no revenue",
                    "Leave 'price' in money, and derive its logarithm under another name");
        }
        for (String column : utility) {
            for (String source : formulas.sources(List.of(Tables.PRICE))) {
                if (formulas.dependsOn(column, source) && !formulas.dependsOn(column, Tables.PRICE)) {
                    throw keys.refuse(
                            Spelling.quote(column) + " and 'price' both come from " + Spelling.quote(source)
                                    + ", so it could not follow a change in the price",
                            "Derive it from 'price', or to hold it fixed put 'price' in the file");
                }
            }
        }
    }

    /** Surplus is utility over the price coefficient. */
    static void requirePrice(Parameters parameters) {
        parameters.require(
                Terms.PRICE, price -> price != 0, "gives utility no worth in money", "Give a negative number");
    }

    @Override
    public void allow(Parameters parameters) {
        List<String> groups = Terms.groupsOf(parameters);
        parameters.allow(new Terms(groups.isEmpty() ? List.of("all") : groups, utility, true).names());
    }

    @Override
    public void check(Parameters parameters) {
        requirePrice(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.example(new Terms(List.of("all"), utility, true).names(), Map.of(Terms.PRICE, -1.0));
    }

    @Override
    public Set<String> columns() {
        return new LinkedHashSet<>(utility);
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new SpatialEstimator(
                utility,
                StandardErrors.parse(options.get("se")),
                name.equals("em") ? options.get("iterations").integer(1, 1_000_000_000, EM_STEPS) : 0,
                options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return switch (ask) {
            case "customers" -> new CustomersQuestion(this);
            case "change" -> ChangeQuestion.parse(keys, this);
            default -> BestSiteQuestion.parse(keys, this);
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new SpatialGame(new Setup(plan, utility, parameters), parameters));
    }
}
