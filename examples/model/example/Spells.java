package example;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Term;
import dev.marketloop.table.Table;
import java.util.List;

/** Customers leave at a constant rate, so the lengths of their spells are exponential. */
public final class Spells implements Model {
    @Override
    public Description description() {
        return Description.of("spells", "how fast customers leave, from finished spells")
                .parameters(Term.of("rate", "departures for each unit of time"))
                .tables(new TableSchema(
                        "spells",
                        "customer",
                        TableSchema.Presence.REQUIRED,
                        /* ids= */ List.of(),
                        /* values= */ List.of("length"),
                        /* optional= */ List.of(Table.MARKET, Table.TICK)))
                .simulation(
                        Term.of("markets", "independent markets (default 4)"),
                        Term.of("consumers", "spells that end in each market and tick (default 10)"))
                .outcomes(Term.of("length", "the mean length of a spell"))
                .estimators(Term.of("mle", "maximum likelihood"))
                .questions(Term.of("survival", "the share of customers left 'after' some time", "after"))
                .build();
    }

    @Override
    public String starter() {
        return """
            model: spells
            parameters: {rate: 0.5}
            simulation: {ticks: 20}
            questions:
              - {name: loyal, ask: survival, after: 3}
              - {name: calmer, ask: what-if, interventions: [{tick: 1, set: {rate: 0.25}}]}
            """;
    }

    @Override
    public Specification specify(Setting spec) {
        return new SpellsSpec();
    }
}
