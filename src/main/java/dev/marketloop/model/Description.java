package dev.marketloop.model;

import dev.marketloop.table.TableRules;
import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * What a model declares. Studies are checked against it, and help, meters and pages are made from it.
 *
 * @param simulation the keys of {@code simulation} beyond those that every game has
 * @param interventions the kinds beyond {@code set}; a kind's keys label the fields of its form on the page
 * @param outcomes in the order in which the game reports them
 * @param estimators the first is the default
 * @param questions those beyond those that every model has
 */
@API(status = API.Status.EXPERIMENTAL)
public record Description(
        String name,
        String summary,
        List<Term> spec,
        List<Term> parameters,
        List<TableSchema> tables,
        List<Term> simulation,
        List<Term> interventions,
        List<Term> outcomes,
        List<Term> estimators,
        List<Term> questions) {

    /** A builder whose lists all start empty. */
    public static Builder of(String name, String summary) {
        return new Builder(name, summary);
    }

    public Description withOutcomes(List<Term> named) {
        return new Description(
                name, summary, spec, parameters, tables, simulation, interventions, named, estimators, questions);
    }

    public Description withTables(List<TableSchema> others) {
        return new Description(
                name, summary, spec, parameters, others, simulation, interventions, outcomes, estimators, questions);
    }

    public List<Term> allInterventions() {
        return Stream.concat(Stream.of(Intervention.SET), interventions.stream())
                .toList();
    }

    public TableRules rules(String table) {
        return tables.stream()
                .filter(schema -> schema.name().equals(table))
                .map(TableSchema::rules)
                .findFirst()
                .orElse(TableRules.NONE);
    }

    public boolean timeless(String table) {
        return tables.stream()
                .anyMatch(schema -> schema.name().equals(table) && schema.presence() == TableSchema.Presence.TIMELESS);
    }

    /** Sets a description's lists by name. */
    public static final class Builder {
        private final String name;
        private final String summary;
        private List<Term> spec = List.of();
        private List<Term> parameters = List.of();
        private List<TableSchema> tables = List.of();
        private List<Term> simulation = List.of();
        private List<Term> interventions = List.of();
        private List<Term> outcomes = List.of();
        private List<Term> estimators = List.of();
        private List<Term> questions = List.of();

        private Builder(String name, String summary) {
            this.name = name;
            this.summary = summary;
        }

        public Builder spec(Term... terms) {
            spec = List.of(terms);
            return this;
        }

        public Builder parameters(Term... terms) {
            parameters = List.of(terms);
            return this;
        }

        public Builder tables(TableSchema... schemas) {
            tables = List.of(schemas);
            return this;
        }

        public Builder simulation(Term... terms) {
            return simulation(List.of(terms));
        }

        public Builder simulation(List<Term> terms) {
            simulation = List.copyOf(terms);
            return this;
        }

        public Builder interventions(Term... terms) {
            return interventions(List.of(terms));
        }

        public Builder interventions(List<Term> terms) {
            interventions = List.copyOf(terms);
            return this;
        }

        public Builder outcomes(Term... terms) {
            return outcomes(List.of(terms));
        }

        public Builder outcomes(List<Term> terms) {
            outcomes = List.copyOf(terms);
            return this;
        }

        public Builder estimators(Term... terms) {
            estimators = List.of(terms);
            return this;
        }

        public Builder questions(Term... terms) {
            questions = List.of(terms);
            return this;
        }

        public Description build() {
            return new Description(
                    name,
                    summary,
                    spec,
                    parameters,
                    tables,
                    simulation,
                    interventions,
                    outcomes,
                    estimators,
                    questions);
        }
    }
}
