package dev.marketloop.models.oligopoly;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.model.game.DescribesAgents;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.estimate.ConductEstimator;
import dev.marketloop.models.oligopoly.estimate.ExtendedStructural;
import dev.marketloop.models.oligopoly.estimate.ThreeStepEstimator;
import dev.marketloop.models.oligopoly.game.FirmKinds;
import dev.marketloop.models.oligopoly.game.OligopolyGame;
import dev.marketloop.models.oligopoly.question.CollusionQuestion;
import dev.marketloop.models.oligopoly.question.OligopolyEquilibriumQuestion;
import dev.marketloop.models.oligopoly.question.SteadyStateQuestion;
import dev.marketloop.models.oligopoly.question.TournamentQuestion;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The model with its columns chosen. */
public record OligopolySpec(Equations equations)
        implements Specification,
                TermLists,
                UsesFormulas,
                DescribesAgents,
                Specification.ComparesWithData,
                Specification.HasUnestimated,
                Specification.UsesParameters {
    @Override
    public List<TermList> termLists() {
        String offers = OligopolyTables.OFFERS.name();
        return List.of(
                TermList.of("utility", offers),
                TermList.of("cost", offers),
                TermList.of("fixed", offers),
                TermList.of("instruments", offers, Table.CONSTANT));
    }

    @Override
    public Specification with(Formulas all) {
        all.refuseDependent(
                columns(),
                List.of("price", "active"),
                "which firms choose, and the model's equilibrium has no place for such a term",
                "Remove it. Utility is linear in price, with one slope; for slopes by group, fit each group with 'where'");
        return new OligopolySpec(
                new Equations(equations.utility(), equations.cost(), equations.fixed(), equations.instruments(), all));
    }

    @Override
    public Set<String> columns() {
        return equations.columns();
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(Stream.concat(equations.names().stream(), Stream.of(Equations.SIGMA_XI, Equations.CONDUCT))
                .toList());
    }

    @Override
    public Specification beside(Parameters parameters) {
        Equations.refuseConduct(parameters);
        return this;
    }

    @Override
    public List<String> keptInWhatIf() {
        return List.of(Equations.SIGMA_XI);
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
    public Plan withFittedAgents(Plan plan, Question.Inquiry inquiry) {
        return FirmKinds.byDefault(plan, fittedDiscount(inquiry).orElse(0.0));
    }

    @Override
    public String agentsNote(Plan plan) {
        return FirmKinds.describe(plan);
    }

    @Override
    public List<String> agentsWarnings(Plan baseline, Question.Inquiry inquiry) {
        return fittedDiscount(inquiry).flatMap(discount -> FirmKinds.mismatch(baseline, discount)).stream()
                .toList();
    }

    /** That of the firms whose costs were estimated, if any were. */
    private static Optional<Double> fittedDiscount(Question.Inquiry inquiry) {
        Estimate estimate = inquiry.estimate();
        return estimate != null && estimate.names().stream().anyMatch(name -> name.startsWith("cost."))
                ? Optional.of(inquiry.estimator() instanceof ExtendedStructural own ? own.discount() : 0.0)
                : Optional.empty();
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        if (name.equals("conduct")) {
            return new ConductEstimator(equations, options);
        }
        boolean structural = name.equals("structural");
        return structural
                        && (!equations.instruments().isEmpty()
                                || options.get("discount").nonNegative(0) > 0)
                ? new ExtendedStructural(equations, options)
                : new ThreeStepEstimator(equations, structural, options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return ask.equals("steady-state")
                ? new SteadyStateQuestion(equations, keys)
                : new OligopolyEquilibriumQuestion(equations, keys);
    }

    @Override
    public Question question(String ask, Setting keys, Plan plan) {
        return switch (ask) {
            case "collusion" -> new CollusionQuestion(equations, keys, plan);
            case "tournament" -> new TournamentQuestion(this, keys, plan);
            default -> question(ask, keys);
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new OligopolyGame(equations, plan, parameters));
    }
}
