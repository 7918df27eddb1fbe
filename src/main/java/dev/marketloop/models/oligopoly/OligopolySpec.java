package dev.marketloop.models.oligopoly;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.estimate.ThreeStepEstimator;
import dev.marketloop.models.oligopoly.game.OligopolyGame;
import dev.marketloop.models.oligopoly.question.OligopolyEquilibriumQuestion;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The model with its columns chosen. */
public record OligopolySpec(Equations equations)
        implements Specification, TermLists, UsesFormulas, Specification.ComparesWithData {
    @Override
    public List<TermList> termLists() {
        return Stream.of("utility", "cost", "fixed")
                .map(key -> TermList.of(key, OligopolyTables.OFFERS.name()))
                .toList();
    }

    @Override
    public Specification with(Formulas all) {
        all.refuseDependent(
                columns(),
                List.of("price", "active"),
                "which firms choose, and the model's equilibrium has no place for such a term",
                "Remove it. Utility is linear in price, with one slope; for slopes by group, fit each group with 'where'");
        return new OligopolySpec(new Equations(equations.utility(), equations.cost(), equations.fixed(), all));
    }

    @Override
    public Set<String> columns() {
        return equations.columns();
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(equations.names());
    }

    @Override
    public void check(Parameters parameters) {
        Equations.check(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.example(equations.names(), Map.of(Equations.PRICE, -1.0));
    }

    @Override
    public List<String> mismatches(Plan plan, Data data) {
        OligopolySample sample = new OligopolySample(data);
        OligopolyGame game = new OligopolyGame(equations, plan, example());
        double consumers = sample.observations / sample.cells.count();
        double firms = (double) sample.offers.rows() / sample.cells.count();
        return Math.abs(game.consumers() / consumers - 1) < 0.05 && Math.abs(game.firms() - firms) < 0.5
                ? List.of()
                : List.of(String.format(
                        Locale.ROOT,
                        "The simulation has %,d consumers and %d potential firms a market, and the data %,.0f and %.1f",
                        game.consumers(),
                        game.firms(),
                        consumers,
                        firms));
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new ThreeStepEstimator(equations, name.equals("structural"), options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return new OligopolyEquilibriumQuestion(equations, keys);
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new OligopolyGame(equations, plan, parameters));
    }
}
