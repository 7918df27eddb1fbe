package example;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Term;
import dev.marketloop.numeric.Draws;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Customers leave at a constant rate, so the lengths of their spells are exponential. */
public final class Spells implements Model, Specification {
    @Override
    public Description description() {
        TableSchema spells = new TableSchema(
                "spells", "customer", TableSchema.Presence.REQUIRED, List.of(), List.of("length"), List.of());
        return new Description(
                "spells",
                "how fast customers leave, from finished spells",
                /* spec= */ List.of(),
                List.of(Term.of("rate", "departures for each unit of time")),
                List.of(spells),
                /* simulation= */ List.of(),
                /* interventions= */ List.of(),
                /* outcomes= */ List.of(),
                List.of(Term.of("mle", "maximum likelihood")),
                /* questions= */ List.of());
    }

    @Override
    public String starter() {
        return """
                model: spells
                data: {spells: spells.csv}
                parameters: {rate: 0.5}
                """;
    }

    @Override
    public Specification specify(Setting spec) {
        return this;
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(List.of("rate"));
    }

    @Override
    public void check(Parameters parameters) {
        parameters.require("rate", rate -> rate > 0, "is not positive", "Give a rate above 0");
    }

    @Override
    public Parameters example() {
        return Parameters.of("example", Map.of("rate", 1.0));
    }

    @Override
    public Optional<Data> sample(Data data, Parameters parameters, long seed) {
        Table spells = data.table("spells");
        Draws draws = Draws.of(seed, "spells");
        double[] lengths = new double[spells.rows()];
        Arrays.setAll(lengths, row -> -Portable.log(draws.uniform(row)) / parameters.get("rate"));
        return Optional.of(Data.of(spells.with("length", new Column.Reals(lengths))));
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new LeavingRate();
    }

    @Override
    public Question question(String ask, Setting keys) {
        throw keys.refuse("this model has no questions of its own", "Remove it");
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.empty();
    }
}
