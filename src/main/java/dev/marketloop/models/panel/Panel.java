package dev.marketloop.models.panel;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.game.PanelPopulation;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** People choose again and again, each with tastes of their own that may change from period to period. */
public final class Panel implements Model {
    private static final Description DESCRIPTION = Description.of(
                    "panel", "repeated choices, with millions of fixed effects")
            .spec(
                    Term.of("utility", "the columns that describe a trip; each alternative has its own slope on each"),
                    Term.of("base", "the alternative whose slopes are 0 (default: the first in sorted order)"),
                    Term.of(
                            "alternatives",
                            "all of them, in order (default: the data's in sorted order, or those in 'parameters')"),
                    Term.of(
                            "cell",
                            "the columns whose combinations each have their own effects (default [person, period]); []"
                                    + " pools all"),
                    Term.of("link", "logit (default), or probit for two alternatives"))
            .parameters(Term.of("<alternative>.<column>", "the column's slope in that alternative's utility"))
            .tables(Trips.SCHEMA)
            .simulation(PanelPopulation.KEYS)
            .outcomes(Term.of("share_<alternative>", "its share of the trips"))
            .estimators(
                    Term.of(
                            "conditional",
                            "the likelihood given each cell's counts of choices, which has no bias from short cells;"
                                    + " long cells and probit take an analytic correction",
                            ParameterLayout.keys("se")),
                    Term.of(
                            "newton",
                            "maximum likelihood over slopes and effects; too large by about 1/T with T trips a cell",
                            ParameterLayout.keys("se")),
                    Term.of(
                            "mm",
                            "the same maximum by the paper's iterated regressions; slower",
                            ParameterLayout.keys("se")),
                    Term.of(
                            "jackknife",
                            "newton less most of that bias, if each cell's two halves are alike",
                            ParameterLayout.keys("se")))
            .questions(
                    Term.of(
                            "marginal-effects",
                            "the mean change in each probability with the column 'of'",
                            "of",
                            "log"),
                    Term.of(
                            "effect-curves",
                            "how the marginal effect of a column varies with its value, and from cell to cell",
                            "of",
                            "at"),
                    Term.of("decomposition", "why each share moved between the first period and the last"),
                    Term.of("effects", "writes every fixed effect to the file 'to'", "to"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Panel() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new PanelSpecification(PanelSpec.parse(spec));
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        Table trips = market.table(Trips.TABLE);
        Map<String, Double> shares = new TreeMap<>();
        Column choice = trips.column("choice");
        IntStream.range(0, trips.rows())
                .forEach(row -> shares.merge(choice.text(row), 1.0 / trips.rows(), Double::sum));
        return List.of(
                new Exhibit.Bars(
                        "What was chosen",
                        List.copyOf(shares.keySet()),
                        shares.values().stream().mapToDouble(share -> share).toArray()),
                Exhibit.Rows.of(trips));
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models panel` lists every key.
            # Cards gain on cash, and `why` finds that it is mostly because the same people's tastes change.
            model: panel

            # Each person has a fixed effect for each alternative in each period.
            spec:
              utility: [size, weekend]
              alternatives: [cash, card, check]
              base: cash

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              card.size: 0.9
              card.weekend: -0.3
              check.size: 1.4
              check.weekend: 0.2

            simulation:
              seed: 1
              markets: 2
              consumers: 15
              trips: 60               # each person's mean in a period
              ticks: 8                # a tick is a period
              tastes: {card: -2.6, check: -4.6}
              taste_trend: {card: 0.1}
              covariates:
                size: {normal: [3, 0.9]}   # a logarithm
                weekend: {bernoulli: 0.3}

            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {trips: trips.csv}

            estimators: [conditional, newton]

            questions:
              - {name: size, ask: marginal-effects, of: size}
              - {name: why, ask: decomposition}
            """;
    }
}
