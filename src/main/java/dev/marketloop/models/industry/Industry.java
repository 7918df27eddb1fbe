package dev.marketloop.models.industry;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.models.industry.data.FirmRows;
import dev.marketloop.models.industry.data.IndustrySpec;
import dev.marketloop.models.industry.economics.ProfitTerms;
import dev.marketloop.models.industry.game.IndustryGame;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.IntStream;

/** Firms enter and leave, tick after tick, and play a Markov-perfect equilibrium. */
public final class Industry implements Model {
    private static final Description DESCRIPTION = Description.of("industry", "entry and exit by firms that look ahead")
            .spec(
                    Term.of("firms", "their names, at most " + IndustrySpec.MOST_FIRMS + " (default: the data's)"),
                    Term.of("profit", "state columns with one coefficient for all firms; 'const' is a column of ones"),
                    Term.of("by_firm", "those with a coefficient for each firm"),
                    Term.of("rivals", "how they hurt: log (default) for ln(1 + n), linear, or by-firm"),
                    Term.of("scrap", "true pays a firm that leaves (default false)"),
                    Term.of("shocks", "logit (default) or normal"),
                    Term.of("discount", "the firms' factor for one tick, from 0 up to 1"),
                    Term.of(
                            "state",
                            "the market's columns, each with its 'levels' or 'bins', and 'transition' (default: the data's)"),
                    Term.of(
                            "wide",
                            "for a file with a row per market and tick: {firms: [A, B], columns: {active: \"in*\"}}"))
            .parameters(
                    Term.of("profit.<column>", "a tick's profit, for every firm"),
                    Term.of("<firm>.<column>", "the same for one firm"),
                    Term.of(ProfitTerms.RIVALS, "what rivals add, which is negative if they hurt"),
                    Term.of(ProfitTerms.RIVAL + "<firm>", "the same under rivals: by-firm"),
                    Term.of(ProfitTerms.NEW, "what entering adds: minus the entry cost"),
                    Term.of(ProfitTerms.SCRAP, "what a firm gets as it leaves, under scrap: true"))
            .tables(FirmRows.SCHEMA)
            .simulation(
                    Term.of("markets", "independent markets (default 200, or the data's)"),
                    Term.of(
                            "start",
                            "data begins each market as its data end (default: in a state drawn from the long run)"),
                    Term.of(
                            IndustryGame.EQUILIBRIUM,
                            "its number in 'equilibria' (default: that of damped best replies)"))
            .interventions(
                    Term.of("bar", "stops a firm from operating", "firm"),
                    Term.of("admit", "lets a barred firm operate again", "firm"))
            .outcomes(
                    Term.of("active_firms", "firms that operate"),
                    Term.of("entries", "firms that operate, and did not last tick"),
                    Term.of("exits", "firms that operated last tick, and do not now"),
                    Term.outcome(
                            "profit",
                            new Unit("shock scales").per("tick"),
                            "all firms' profit, with shocks and entry costs"))
            .estimators(
                    Term.of(
                            "epl",
                            "efficient pseudo-likelihood, iterated to maximum likelihood",
                            ParameterLayout.keys("se", "starts")),
                    Term.of(
                            "npl",
                            "nested pseudo-likelihood, which needs a stable equilibrium",
                            ParameterLayout.keys("se")),
                    Term.of("two-step", "one such step, from a logit first stage", ParameterLayout.keys("se")),
                    Term.of("myopic", "epl at a discount of 0", ParameterLayout.keys("se", "starts")))
            .questions(
                    Term.of("long-run", "where markets settle, as they are or after 'set'", "set", "equilibrium"),
                    Term.of("equilibria", "the equilibria that a search finds, unstable ones included", "starts"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Industry() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new IndustrySpecification(IndustrySpec.parse(spec), null, null);
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        Table firms = market.table(FirmRows.TABLE);
        if (!firms.has(FirmRows.ACTIVE) || !firms.has(FirmRows.WAS_ACTIVE)) {
            return Model.super.closeUp(market);
        }
        int[] moves = IntStream.range(0, firms.rows())
                .map(row -> (firms.column(FirmRows.WAS_ACTIVE).number(row) == 1 ? 2 : 0)
                        + (firms.column(FirmRows.ACTIVE).number(row) == 1 ? 1 : 0))
                .toArray();
        Table shown = firms.with("move", new Column.Labels(moves, List.of("stays out", "enters", "exits", "stays in")));
        return List.of(Exhibit.Rows.of(new Table("Who enters and who exits", shown.names(), shown.columns())));
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models industry` lists every key.
            model: industry

            # Each tick every firm chooses whether to operate, knowing the market's size and who operated last tick.
            spec:
              firms: [north, south]
              profit: [size]          # one coefficient for all firms
              by_firm: [const]        # one for each; `const` is a column of ones
              rivals: log             # or linear, or by-firm
              discount: 0.9
              state:
                size:                 # with data, `size: {}` estimates both
                  levels: [1, 2, 3]
                  transition: [[0.8, 0.2, 0], [0.1, 0.8, 0.1], [0, 0.2, 0.8]]

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              north.const: -1.2
              south.const: -1.6
              profit.size: 1.0
              profit.rivals: -1.5
              profit.new: -2.0        # minus the entry cost

            simulation:
              seed: 1
              markets: 100
              ticks: 30               # or `forever`

            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {firms: firms.csv}

            estimators: [epl]         # or npl, two-step, myopic

            questions:
              - {name: today, ask: long-run}
              - {name: cheap-entry, ask: long-run, set: {profit.new: -1}}
              - {name: all, ask: equilibria}
              - {name: ban, ask: what-if, interventions: [{tick: 10, bar: south}], from: 10}
            """;
    }
}
