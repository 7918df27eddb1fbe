package dev.marketloop.model;

import dev.marketloop.input.Setting;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;

/** One economic model. It joins the product through a line in {@code META-INF/services/dev.marketloop.model.Model}. */
@API(status = API.Status.EXPERIMENTAL)
public interface Model {
    Description description();

    /** A small commented study, which runs as it stands if the model has a game. The conformance suite runs it too. */
    String starter();

    /** Checks a study's {@code spec}, whose keys are among those described. */
    Specification specify(Setting spec);

    /** What the live page shows of one market's rows in one tick. */
    default List<Exhibit> closeUp(Data market) {
        return market.tables().stream().<Exhibit>map(Exhibit.Rows::of).toList();
    }

    /**
     * The same, for a model that needs more than the rows.
     *
     * @param outcomes that market's, in the description's order
     * @param firmNames those of a {@link Game.NamesFirms}, or none
     */
    default List<Exhibit> closeUp(Data market, double[] outcomes, List<String> firmNames) {
        return closeUp(market);
    }

    /** Every registered model, by name. */
    static Map<String, Model> registered() {
        return Registry.models();
    }

    /**
     * A model with no game that gives tables for its starter study. {@code data: simulated} and the conformance suite draw outcomes
     * over them.
     */
    @API(status = API.Status.EXPERIMENTAL)
    interface HasStarterData {
        Data starterData();
    }

    /** A model in which an estimate's name may stand for another parameter. It gives the true values under the estimates' names. */
    @API(status = API.Status.EXPERIMENTAL)
    interface RenamesTruth {
        Parameters truth(Parameters inForce);

        static Parameters of(Model model, Parameters inForce) {
            return model instanceof RenamesTruth own ? own.truth(inForce) : inForce;
        }
    }

    /** A model whose {@code simulation.from} can take another model's fit. */
    @API(status = API.Status.EXPERIMENTAL)
    interface Adopting {
        Adoption adoption();
    }
}
