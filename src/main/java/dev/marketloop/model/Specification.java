package dev.marketloop.model;

import dev.marketloop.input.Setting;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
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

    /** The same, for a model with questions that play the study's simulation. */
    default Question question(String ask, Setting keys, Plan plan) {
        return question(ask, keys);
    }

    /** The game at these parameters, or empty for a model that has none. */
    default Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.empty();
    }

    /** The covariates that it names. */
    default Set<String> columns() {
        return Set.of();
    }

    /** The model's description, with the columns and outcomes that this spec names. */
    default Description describe(Description model) {
        return model;
    }

    /** A spec that depends on the names of the study's parameters, which may settle what it leaves open. */
    @API(status = API.Status.EXPERIMENTAL)
    interface UsesParameters {
        Specification beside(Parameters parameters);
    }

    /** A spec that can list the ways in which a simulation plainly differs from the user's data. */
    @API(status = API.Status.EXPERIMENTAL)
    interface ComparesWithData {
        List<String> mismatches(Plan plan, Data data);
    }

    /** A spec whose game rests on more of a fit than its parameters, such as the equilibrium that the data play. */
    @API(status = API.Status.EXPERIMENTAL)
    interface UsesFit {
        /** The spec with which a what-if plays this plan. */
        Specification fitted(Question.Inquiry inquiry, Plan plan);

        /** Under {@code start: data}, what a game needs of all the prepared rows, beside their last tick. */
        Table summary(Data data);
    }

    /** A {@link UsesFit#fitted} spec whose fit may be wrong in more than its parameters. It makes a what-if's draws itself. */
    @API(status = API.Status.EXPERIMENTAL)
    interface DrawsFit {
        Draw draw(Question.Inquiry inquiry, Draws draws);
    }

    /** One way that the truth may be, given a fit. */
    @API(status = API.Status.EXPERIMENTAL)
    record Draw(Specification specification, Parameters parameters) {}

    /** A spec with parameters that no data identify. A what-if at the estimates keeps the study's own values of them. */
    @API(status = API.Status.EXPERIMENTAL)
    interface HasUnestimated {
        List<String> keptInWhatIf();
    }

    /** A spec with estimators whose objectives do not suit every likelihood-ratio test. */
    @API(status = API.Status.EXPERIMENTAL)
    interface LimitsRatios {
        /** Refuses, at {@code against}, two fits whose ratio would give a wrong p-value. */
        void checkRatio(Estimate one, Estimate other, Setting against);
    }

    /** A spec that can read a table with a column for each alternative or firm. */
    @API(status = API.Status.EXPERIMENTAL)
    interface ReadsWideTables {
        /** False if the spec builds the tables' roles from other columns, as for a wide file. */
        boolean needsRoles();

        static boolean needsRoles(Specification spec) {
            return !(spec instanceof ReadsWideTables own) || own.needsRoles();
        }

        /** A sentence for a file that lacks a role's column, if the spec could read it in another shape. */
        String otherShape();
    }

    /** A spec under which a column holds the labels of another name, as a wide file's choice holds the alternatives. */
    @API(status = API.Status.EXPERIMENTAL)
    interface BorrowsLabels {
        /** From the column to that name. */
        Map<String, String> borrowedLabels();
    }

    /** The spec of a model with no game, which draws outcomes over given rows. */
    @API(status = API.Status.EXPERIMENTAL)
    interface Sampling {
        /** These tables, with their outcomes drawn afresh at the parameters. */
        Data sample(Data data, Parameters parameters, long seed);

        /** An estimate from a {@link #sample}, with any labels that only convention fixes made to match the truth's. */
        Estimate aligned(Estimate estimate, Parameters truth);
    }
}
