package dev.marketloop.models.households;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.game.HouseholdsGame;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A household's two members each decide whether to subscribe, and one's choice moves the other's. */
public final class Households implements Model {
    private static final Description DESCRIPTION = Description.of(
                    "households", "how one member's subscription moves the other's")
            .spec(
                    Term.of("household", "the columns of utility that both members share, as in [const, income]"),
                    Term.of("member", "the columns of utility that each has its own of: [age] reads age_1 and age_2"),
                    Term.of(
                            "spillover",
                            "the columns of what the other's subscription adds; with none there is no game"))
            .parameters(
                    Term.of(
                            "utility.<column>",
                            "a 'household' or 'member' column's effect on the utility of subscribing"),
                    Term.of("spillover.<column>", "a column's effect on what the other's subscription adds"),
                    Term.of(HouseholdTerms.RHO, "the correlation of the two members' shocks"),
                    Term.of(
                            HouseholdTerms.BOTH,
                            "the chance that both subscribe, where nobody doing so is an equilibrium too"))
            .tables(HouseholdSample.SCHEMA)
            .simulation(HouseholdsGame.KEYS)
            .interventions(Term.of("promote", "raises the first member's utility by this much from then on", "amount"))
            .outcomes(
                    Term.outcome("penetration", Unit.SHARE, "the share of members who subscribe"),
                    Term.outcome("both", Unit.SHARE, "the share of households in which both do"),
                    Term.outcome("multiple", Unit.SHARE, "the share of households with two equilibria"))
            .estimators(
                    Term.of(
                            "sieve",
                            "maximum likelihood, with the selection an unknown function of the covariates",
                            ParameterLayout.keys("se")),
                    Term.of(
                            "two-step",
                            "Huang's estimator, with a kernel regression in place of the selection",
                            ParameterLayout.keys("resamples", "bandwidth", "seed", "bias", "se")),
                    Term.of(
                            "cooperative",
                            "maximum likelihood, if households always reach 'both' where they can",
                            ParameterLayout.keys("se")),
                    Term.of(
                            "selection",
                            "maximum likelihood, with selection.both estimated too",
                            ParameterLayout.keys("se")))
            .questions(
                    Term.of(
                            "probabilities",
                            "the chances of each count for one 'household': {COLUMN: VALUE}",
                            "household"),
                    Term.of("effects", "how far members move each other, over the data or 'by' a column", "by"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Households() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new HouseholdsSpec(HouseholdTerms.parse(spec));
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        Table table = market.table(HouseholdSample.SCHEMA.name());
        double[] subscribers = table.numbers(HouseholdSample.SUBSCRIBERS);
        double[] counts = IntStream.rangeClosed(0, 2)
                .mapToDouble(count -> (double)
                        Arrays.stream(subscribers).filter(seen -> seen == count).count())
                .toArray();
        return List.of(
                new Exhibit.Bars("Households, by who subscribes", List.of("nobody", "one", "both"), counts),
                Exhibit.Rows.of(table));
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models households` lists every key.
            # `effects` finds that one member's subscription raises the other's chance by about 22 points.
            model: households

            spec:
              household: [const, income]     # move both members' utility
              member: [age]                  # the table holds age_1 and age_2
              spillover: [const, children]   # what the other's subscription adds

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              utility.const: -0.8
              utility.income: 0.6
              utility.age: -1.0
              spillover.const: 1.2
              spillover.children: -0.4
              rho.members: 0.1
              selection.both: 0.6            # where "nobody" and "both" are each an equilibrium

            simulation:
              seed: 1
              markets: 2
              consumers: 100                 # new households in each market and tick
              ticks: 12                      # or `forever`
              covariates:
                income: {normal: [0, 1]}
                age: {normal: [0, 1]}        # drawn for each member
                children: {values: [0, 0, 1, 2]}

            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {households: households.csv}

            estimators:
              - sieve                        # lets the choice among equilibria vary with the covariates
              - selection                    # takes it as the same for all, and estimates selection.both

            questions:
              - {name: effects, ask: effects}
              - {name: couple, ask: probabilities, household: {income: 0.5, age_1: 0, age_2: -0.5, children: 0}}
              - {name: offer, ask: what-if, interventions: [{tick: 1, promote: 0.5}]}
            """;
    }
}
