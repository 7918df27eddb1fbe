package dev.marketloop.model;

import dev.marketloop.input.Setting;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apiguardian.api.API;

/** A model with a checked {@code spec}. Names and keys reach it only if the model's description lists them. */
@API(status = API.Status.EXPERIMENTAL)
public interface Specification {

    /** Refuses a name that the model does not have. */
    void allow(Parameters parameters);

    /** Refuses a value at which the model cannot be solved. Any parameter may be absent. */
    default void check(Parameters parameters) {}

    /** Any values at which the model can be solved, so that a question can be checked before there are estimates. */
    Parameters example();

    Estimator estimator(String name, Setting options);

    /** One of the description's questions, so a model that lists none is never asked. */
    default Question question(String ask, Setting keys) {
        throw new IllegalStateException("the model lists the question " + ask + ", but does not make it");
    }

    /** The game at these parameters, or empty for a model that has none. */
    default Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.empty();
    }

    /** This one, having seen the study's own parameters, whose names may settle what the spec leaves open. */
    default Specification beside(Parameters parameters) {
        return this;
    }

    /** The ways in which a simulation plainly differs from the user's data. */
    default List<String> mismatches(Plan plan, Data data) {
        return List.of();
    }

    /** The parameters that no data reveal. A what-if at estimates keeps the study's own values of them. */
    default List<String> keptInWhatIf() {
        return List.of();
    }

    /** The covariates that it names. */
    default Set<String> columns() {
        return Set.of();
    }

    /** False if the spec builds the tables' roles from other columns, as for a wide file. */
    default boolean needsRoles() {
        return true;
    }

    /** A sentence for a file that lacks a role's column, if the spec could read it in another shape. */
    default String otherShape() {
        return "";
    }

    /** For a model with no game: these tables, with their outcomes drawn afresh at the parameters. */
    default Optional<Data> sample(Data data, Parameters parameters, long seed) {
        return Optional.empty();
    }

    /** An estimate from a {@link #sample}, with any labels that only convention fixes made to match the truth's. */
    default Estimate aligned(Estimate estimate, Parameters truth) {
        return estimate;
    }

    /** The model's description, with the columns and outcomes that this spec names. */
    default Description describe(Description model) {
        return model;
    }
}
