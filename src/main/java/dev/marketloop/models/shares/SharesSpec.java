package dev.marketloop.models.shares;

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
import dev.marketloop.models.shares.data.Instruments;
import dev.marketloop.models.shares.data.MicroMoment;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.SupplyTerms;
import dev.marketloop.models.shares.estimate.SharesGmm;
import dev.marketloop.models.shares.game.SharesEconomy;
import dev.marketloop.models.shares.game.SharesGame;
import dev.marketloop.models.shares.question.SharesChangeQuestion;
import dev.marketloop.models.shares.question.SharesConductQuestion;
import dev.marketloop.models.shares.question.SharesCostsQuestion;
import dev.marketloop.models.shares.question.SharesElasticitiesQuestion;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The shares model with its terms chosen.
 *
 * @param costs the columns in a simulation's cost
 */
record SharesSpec(SharesTerms terms, List<String> costs)
        implements Specification, TermLists, UsesFormulas, Specification.UsesParameters, Specification.HasUnestimated {
    @Override
    public List<TermList> termLists() {
        List<String> implied = new ArrayList<>();
        if (terms.linearPrice()) {
            implied.addAll(List.of(SharesTerms.PRICE, "prices"));
        }
        if (!terms.effects().isEmpty()) {
            implied.add(Table.CONSTANT);
        }
        // A text column has the same base in every list as it has in mean utility.
        String[] inUtility =
                Stream.concat(implied.stream(), terms.utility().stream()).toArray(String[]::new);
        List<TermList> lists = new ArrayList<>(List.of(
                TermList.of("utility", SharesProducts.TABLE, implied.toArray(String[]::new)),
                TermList.of("instruments", SharesProducts.TABLE, inUtility),
                TermList.of("random", SharesProducts.TABLE, inUtility)));
        lists.add(TermList.of("cost", SharesProducts.TABLE));
        lists.add(new TermList(
                List.of("supply", "instruments"),
                SharesProducts.TABLE,
                terms.setting().get("cost").names(),
                List.of("")));
        for (String column : terms.setting().get("demographics").entries().keySet()) {
            lists.add(new TermList(
                    List.of("demographics", column), SharesProducts.AGENTS, List.of(Table.CONSTANT), List.of("")));
        }
        lists.add(TermList.of("demographics", SharesProducts.TABLE, inUtility));
        return lists;
    }

    @Override
    public Specification with(Formulas formulas) {
        return new SharesSpec(terms.with(formulas), costs);
    }

    @Override
    public Specification beside(Parameters parameters) {
        SupplyTerms supply = terms.supply();
        return new SharesSpec(
                terms.withNests(suffixes(parameters, terms::mayBeRho)),
                supply == null ? suffixes(parameters, name -> name.startsWith(SharesTerms.COST)) : supply.columns());
    }

    private static List<String> suffixes(Parameters parameters, Predicate<String> wanted) {
        return parameters.values().keySet().stream()
                .filter(wanted)
                .map(name -> name.substring(name.indexOf('.') + 1))
                .sorted()
                .toList();
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(
                Stream.concat(terms.names().stream(), keptInWhatIf().stream()).toList());
    }

    @Override
    public void check(Parameters parameters) {
        for (String name : parameters.values().keySet()) {
            if (terms.rhos().contains(name) || terms.mayBeRho(name)) {
                parameters.require(
                        name,
                        value -> value < 1,
                        "is 1 or more, where there is no demand system",
                        "Give a number in [0, 1)");
            } else if (name.startsWith(SharesTerms.RHO) && terms.tasteTerms().correlated()) {
                parameters.require(
                        name, value -> Math.abs(value) <= 1, "is no correlation", "Give a number between -1 and 1");
            }
        }
        for (String spread : List.of(SharesTerms.QUALITY_SPREAD, SharesTerms.COST_SPREAD)) {
            parameters.require(spread, value -> value >= 0, "is negative", "Give a standard deviation");
        }
    }

    @Override
    public Parameters example() {
        return Parameters.example(
                Stream.concat(terms.names().stream(), keptInWhatIf().stream()).toList(),
                Map.of(SharesTerms.ALPHA, -1.0));
    }

    /** Costs are estimated only with a supply side. Spreads of shocks never are, nor is a constant that effects absorb. */
    @Override
    public List<String> keptInWhatIf() {
        return Stream.of(
                        costs.stream()
                                .filter(column -> terms.supply() == null)
                                .map(column -> SharesTerms.COST + column)
                                .toList(),
                        List.of(SharesTerms.QUALITY_SPREAD, SharesTerms.COST_SPREAD),
                        terms.effects().isEmpty() ? List.<String>of() : List.of(SharesTerms.LEVEL))
                .flatMap(List::stream)
                .toList();
    }

    @Override
    public Set<String> columns() {
        Set<String> columns = new LinkedHashSet<>(terms.characteristics());
        terms.instruments().stream().filter(Instruments::isColumn).forEach(columns::add);
        columns.addAll(terms.demographics());
        SupplyTerms supply = terms.supply();
        if (supply != null) {
            columns.addAll(supply.columns());
            supply.instruments().stream().filter(Instruments::isColumn).forEach(columns::add);
        }
        terms.micro().stream().flatMap(MicroMoment::columns).forEach(columns::add);
        return columns;
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new SharesGmm(terms, options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        terms.requirePrice(Spelling.quote(ask));
        return switch (ask) {
            case "elasticities" -> new SharesElasticitiesQuestion(terms, keys);
            case "costs" -> new SharesCostsQuestion(terms, keys);
            case "conduct" -> new SharesConductQuestion(terms, keys);
            default -> new SharesChangeQuestion(terms, keys, ask.equals("merger"));
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        terms.requirePrice("the game");
        return Optional.of(new SharesGame(new SharesEconomy(terms, costs, plan), parameters));
    }
}
