package dev.marketloop.model;

import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;
import org.apiguardian.api.API;

/**
 * The rules of a market, played alike by the actors and the plain loop. Markets are independent of each other, and
 * markets, firms and ticks count from 1. All chance comes from {@link Draws}. {@link SimpleGame} is for agents that hold nothing.
 *
 * @param <M> a market's state
 * @param <F> a firm. One that remembers anything implements {@link Stateful}
 * @param <C> a cohort of consumers. It holds numbered places, which consumers may take and leave
 */
@API(status = API.Status.EXPERIMENTAL)
public interface Game<M, F, C> {
    /** Rises whenever the same study would give other rows. */
    default int version() {
        return 1;
    }

    int markets();

    /** The firms that a market may ever have. */
    int firms();

    /** The most consumers that a market can hold. Each has a numbered place. */
    int consumers();

    M market(int market);

    /** A firm as it is before the first tick. A {@link Stateful} one must be a new object at each call. */
    F firm(int market, int firm);

    /** The cohort of {@code size} places from {@code first}, which counts from 0. */
    C cohort(int market, int first, int size);

    /** One tick's stages, in order. */
    List<Stage<M, F, C>> stages();

    /** Checks an intervention, and gives its effect on a market. {@code after} are the parameters then in force. */
    Move<M> intervene(Intervention intervention, Parameters after);

    /** The rows of the tick just played, without {@code market} and {@code tick}. They must not share arrays with M. */
    Data rows(M market);

    /** The outcomes of the tick just played, in the description's order; NaN for 0/0. */
    double[] outcomes(M market);

    /** The tables as {@link #rows} gives them, with no rows. Override it if a market has none to give before its first tick. */
    default Data blank() {
        return new Data(rows(market(1)).tables().stream()
                .map(table -> table.select(new int[0]))
                .toList());
    }

    Footprint footprint();

    /** A market's state between ticks, parameters aside. */
    Data saveMarket(M market);

    M restoreMarket(int market, Data saved, Parameters inForce);

    /** A row for each place, so that saved consumers can be split into cohorts of any size. */
    Table saveCohort(C cohort);

    C restoreCohort(int market, int first, Table saved);

    /**
     * Bytes of heap for one market, on the high side.
     *
     * @param state its state, firms and consumers
     * @param rows one tick's rows
     */
    record Footprint(long state, long rows) {}

    /** A game that knows the names which the study gave its firms. Its rows number them from 1. */
    @API(status = API.Status.EXPERIMENTAL)
    interface NamesFirms {
        List<String> firmNames();
    }

    /** A game that can say how each firm fares, as a what-if then does. */
    @API(status = API.Status.EXPERIMENTAL)
    interface FirmOutcomes<M, F, C> extends Game<M, F, C> {
        List<Term> TERMS = List.of(
                Term.outcome("price", Unit.MONEY, "the firm's mean price, where it operates"),
                Term.outcome("share", Unit.SHARE, "the firm's customers, among all consumers"),
                Term.outcome("profit", Unit.MONEY_PER_TICK, "the firm's margins less its fixed cost"));

        /** Every firm that some market has. */
        List<String> allFirms();

        /**
         * The {@link #TERMS} of the tick just played, for one firm after another; NaN where there is none. If any firm's policy is not
         * the usual one, a number for each firm follows: the {@link String#hashCode} of its policy's name, or 0 for the usual.
         */
        double[] firmOutcomes(M market);

        /** The name of the policy that such a number stands for. */
        default String policyName(int code) {
            return "default";
        }
    }

    /** A game in which an outside program may set a firm's prices. */
    @API(status = API.Status.EXPERIMENTAL)
    interface TakesAgents<M, F, C> extends FirmOutcomes<M, F, C> {
        /** The policy of a firm while a program plays it. */
        String POLICY = "agent";

        /** The place among the stages of the first that needs those prices. */
        int agentsStage();

        /** The names of the covariates that it is shown. */
        List<String> covariates();

        /** What the program is told of a market just before that stage; empty if its firm does not operate there. */
        Optional<Value> shown(M market, String firm);

        /** How its last tick went, in a market that its firm has just left; empty in any other. */
        Optional<Value> left(M market, String firm);

        /** Sets the firm's price for one tick. It may come before the tick, or just before that stage. */
        Move<M> post(String firm, int tick, double price);
    }

    /**
     * A game in which play leaves alone what its interventions change. One that is made by hand is then tried on unplayed markets,
     * after all earlier ones, and is refused if {@link #saveMarket} shows no change.
     */
    @API(status = API.Status.EXPERIMENTAL)
    interface Rehearsable {
        default boolean rehearses(Intervention intervention) {
            return true;
        }
    }

    /** A game in which interventions can have an effect that a run's result must mention. */
    @API(status = API.Status.EXPERIMENTAL)
    interface WarnsOfInterventions {
        List<String> warnings(List<Intervention> made);
    }

    /** A game whose agents plan up to a known last tick, which rules out {@code forever} and extending a run. */
    @API(status = API.Status.EXPERIMENTAL)
    interface Foresighted {}
}
