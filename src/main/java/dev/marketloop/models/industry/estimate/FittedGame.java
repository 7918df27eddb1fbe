package dev.marketloop.models.industry.estimate;

import dev.marketloop.dynamics.EquilibriumSearch;
import dev.marketloop.dynamics.MarkovChain;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Question;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.LongRun;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What a question starts from.
 *
 * @param equilibrium the one that the data play; null under {@code solve}
 * @param shifts for each of the game's axes, how far the estimates move with the transition
 * @param others the likelihood's maxima that are nearly as high
 */
public record FittedGame(
        DynamicGame game, @Nullable Strategies equilibrium, List<double[]> shifts, List<OtherMaximum> others) {
    public static final String PLAYED = "the equilibrium that the data play";

    private static final int MOST_ATTEMPTS = 30;

    /** The equilibria that a search finds, and the data's among them. */
    public List<LongRun> search(Question.Inquiry inquiry, int starts) {
        return Equilibria.search(
                game,
                inquiry.parameters().get(game.parameters()),
                Stream.ofNullable(equilibrium).toList(),
                starts,
                inquiry.workers(),
                inquiry.progress());
    }

    /** The equilibrium that a key numbers, or else the data's, or else that of best replies. */
    public Strategies chosen(Question.Inquiry inquiry, Setting key) {
        if (equilibrium == null) {
            return Equilibria.chosen(game, inquiry.parameters().get(game.parameters()), key, inquiry.workers());
        }
        return key.given() ? Equilibria.numbered(search(inquiry, Equilibria.usualStarts(game)), key) : equilibrium;
    }

    /** The same fit with another of its equilibria. That has no counterpart at the other maxima. */
    public FittedGame playing(Strategies chosen) {
        return new FittedGame(
                game, chosen, shifts, equilibrium != null && chosen.distance(equilibrium) == 0 ? others : List.of());
    }

    /** The equilibrium at one draw of the fit's error. The data rule out a draw at which their equilibrium has vanished. */
    public Strategies drawn(Estimate estimate, Draws draws) {
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            Optional<Strategies> found = attempt(estimate, draws.at(0, attempt));
            if (found.isPresent()) {
                return found.get();
            }
        }
        throw new Failure("the equilibrium vanishes next to the estimates");
    }

    /** It draws a maximum, by its likelihood, and then the transitions and the parameters. */
    private Optional<Strategies> attempt(Estimate estimate, Draws draws) {
        double[] odds = new double[others.size() + 1];
        Arrays.setAll(odds, k -> k == 0 ? 1 : Portable.exp(-others.get(k - 1).ratio() / 2));
        int picked = MarkovChain.pick(odds, Arrays.stream(odds).sum() * draws.uniform(0));
        if (picked > 0) {
            return others.get(picked - 1)
                    .fitted()
                    .attempt(others.get(picked - 1).estimate(), draws);
        }
        Strategies from = Objects.requireNonNull(equilibrium);
        int size = from.parameters.length;
        double[] moved = new double[size];
        double[] steps = new double[game.axes().size()];
        // What is left of the covariance once the transitions are known.
        DMatrixRMaj left =
                ((Estimate.Covariance) estimate.uncertainty()).matrix().copy();
        for (int axis = 0; axis < shifts.size(); axis++) {
            steps[axis] = draws.normal(1L + size + axis);
            moved = Matrices.plus(moved, steps[axis], shifts.get(axis));
            Matrices.addOuter(left, -1, shifts.get(axis));
        }
        IntStream.range(0, size).forEach(k -> left.set(k, k, Math.max(0, left.get(k, k))));
        double[] normals =
                IntStream.rangeClosed(1, size).mapToDouble(draws::normal).toArray();
        double[] change = Matrices.plus(moved, 1, Matrices.times(Matrices.root(left), normals));
        return EquilibriumSearch.follow(
                from,
                (done, point) -> Strategies.of(
                        game.shifted(Matrices.times(done, steps)),
                        Matrices.plus(from.parameters, done, change),
                        point));
    }

    /** Which equilibrium is {@link #chosen}, in words. */
    public String origin(Setting key) {
        return key.given()
                ? "equilibrium " + key.text() + " of the question 'equilibria'"
                : equilibrium == null ? "the equilibrium that damped best replies reach from even odds" : PLAYED;
    }
}
