package dev.marketloop.model.oligopoly;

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
import dev.marketloop.table.Data;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The columns in each of the three equations, and the names of the parameters that they make. */
record Equations(List<String> utility, List<String> cost, List<String> fixed, Formulas formulas)
        implements Specification, TermLists, UsesFormulas, Specification.ComparesWithData {
    static final String PRICE = "utility.price";
    static final String STAY = "utility.stay";
    static final String SIGMA_COST = "sigma.cost";
    static final String NEW = "fixed.new";
    static final String SIGMA_FIXED = "sigma.fixed";

    static Equations parse(Setting spec) {
        return new Equations(
                columns(spec.get("utility"), "price", "stay"),
                columns(spec.get("cost")),
                columns(spec.get("fixed"), "new"),
                Formulas.NONE);
    }

    @Override
    public List<TermList> termLists() {
        return Stream.of("utility", "cost", "fixed")
                .map(key -> TermList.of(key, Oligopoly.OFFERS.name()))
                .toList();
    }

    @Override
    public Specification with(Formulas all) {
        all.refuseDependent(
                columns(),
                List.of("price", "active"),
                "which firms choose, and the model's equilibrium has no place for such a term",
                "Remove it. Utility is linear in price, with one slope; for slopes by group, fit each group with 'where'");
        return new Equations(utility, cost, fixed, all);
    }

    private static List<String> columns(Setting list, String... builtIn) {
        for (String name : builtIn) {
            if (list.names().contains(name)) {
                throw list.refuse("'" + name + "' is always in this equation", "Leave it out of the list");
            }
        }
        return list.names();
    }

    @Override
    public Set<String> columns() {
        return Stream.of(utility, cost, fixed)
                .flatMap(List::stream)
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    List<String> tasteNames() {
        return utility.stream().map(column -> "utility." + column).toList();
    }

    List<String> costNames() {
        return cost.stream().map(column -> "cost." + column).toList();
    }

    List<String> fixedNames() {
        return fixed.stream().map(column -> "fixed." + column).toList();
    }

    /** All parameters, in the order of the estimator's steps. */
    List<String> names() {
        return Stream.of(
                        tasteNames(),
                        List.of(PRICE, STAY),
                        costNames(),
                        List.of(SIGMA_COST),
                        fixedNames(),
                        List.of(NEW, SIGMA_FIXED))
                .flatMap(List::stream)
                .toList();
    }

    /** Where each step's parameters end among {@link #names}. */
    int[] ends() {
        int demand = utility.size() + 2;
        return new int[] {demand, demand + cost.size() + 1, demand + cost.size() + fixed.size() + 3};
    }

    /** The same, or without utility.stay the end of the only step. */
    int[] ends(boolean stay) {
        return stay ? ends() : new int[] {utility.size() + 1};
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(names());
    }

    @Override
    public void check(Parameters parameters) {
        parameters.require(
                PRICE,
                value -> value < 0,
                "is not negative, so no price would be best",
                "Coefficients carry their sign: write utility.price as in -1.5");
        parameters.require(
                STAY,
                LineUp::solvable,
                "is beyond what the price solver can compute",
                "Keep utility.stay from -10 to 100");
        for (String sigma : List.of(SIGMA_COST, SIGMA_FIXED)) {
            parameters.require(sigma, value -> value >= 0, "is negative", "Give a standard deviation of 0 or more");
        }
    }

    @Override
    public Parameters example() {
        return Parameters.example(names(), Map.of(PRICE, -1.0));
    }

    @Override
    public List<String> mismatches(Plan plan, Data data) {
        Sample sample = new Sample(data);
        OligopolyGame game = new OligopolyGame(this, plan, example());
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
        return new ThreeSteps(this, name.equals("structural"), options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return new EquilibriumQuestion(this, keys);
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new OligopolyGame(this, plan, parameters));
    }
}
