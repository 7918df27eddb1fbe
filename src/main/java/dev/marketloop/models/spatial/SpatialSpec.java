package dev.marketloop.models.spatial;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Terms;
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
import dev.marketloop.models.spatial.data.SiteCovariates;
import dev.marketloop.models.spatial.data.SiteLocation;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.models.spatial.data.SpatialTables;
import dev.marketloop.models.spatial.estimate.SpatialEstimator;
import dev.marketloop.models.spatial.game.SpatialGame;
import dev.marketloop.models.spatial.game.SpatialSetup;
import dev.marketloop.models.spatial.question.BestSiteQuestion;
import dev.marketloop.models.spatial.question.ChangeQuestion;
import dev.marketloop.models.spatial.question.CustomersQuestion;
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
            List<String> factors = Terms.factors(column.text());
            for (String factor : factors) {
                if (factors.size() > 1
                        && List.of(
                                        "distance",
                                        "domestic",
                                        SpatialTables.ORIGIN,
                                        SpatialTables.GROUP,
                                        SpatialTables.RIVAL)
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
            if (List.of(SpatialTables.PRICE, SpatialTables.OWN, SpatialTables.RIVAL, "domestic")
                    .contains(name)) {
                throw column.refuse(
                        Spelling.quote(column.text()) + " has its own place in the model", "Remove it from 'utility'");
            }
            if (SiteLocation.KEYS.contains(name) || SpatialTables.SITES.roles().contains(name)) {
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
        return List.of(TermList.of(
                "utility", SpatialTables.SITES.name(), Table.CONSTANT, SpatialTables.PRICE, SpatialTables.OWN));
    }

    @Override
    public Specification with(Formulas others) {
        return new SpatialSpec(utility, others);
    }

    @Override
    public void allow(Parameters parameters) {
        List<String> groups = SpatialParameters.groupsOf(parameters);
        parameters.allow(new SpatialParameters(groups.isEmpty() ? List.of("all") : groups, utility, true).names());
    }

    @Override
    public void check(Parameters parameters) {
        SiteCovariates.requirePrice(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.example(
                new SpatialParameters(List.of("all"), utility, true).names(), Map.of(SpatialParameters.PRICE, -1.0));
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
                name.equals("moments"),
                name.equals("em") ? options.get("iterations").integer(1, 1_000_000_000, EM_STEPS) : 0,
                options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        SiteCovariates covariates = new SiteCovariates(utility, formulas);
        return switch (ask) {
            case "customers" -> new CustomersQuestion(covariates);
            case "change" -> ChangeQuestion.parse(keys, covariates);
            default -> BestSiteQuestion.parse(keys, covariates);
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new SpatialGame(new SpatialSetup(plan, utility, parameters), parameters));
    }
}
