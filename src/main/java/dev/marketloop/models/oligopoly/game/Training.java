package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Failure;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** One market at its mean costs and covariates, in which learners are trained, watched without exploring, and then tempted. */
public final class Training {
    /** Learning is over once no best price has changed for this many rounds. */
    public static final int QUIET_ROUNDS = 100_000;

    /** The rounds of a deviation's path: the one before it, its own, and those that follow. */
    public static final int PATH = 26;

    /** Rounds for play to reach its cycle, and then as many to find that. */
    private static final int WATCHED = 1000;

    private static final double SAME = 1e-9;

    /**
     * What the trained firms do.
     *
     * @param price the mean over the firms and the cycle
     * @param deviator its prices along the {@link #PATH}
     * @param rivals their mean prices along it
     * @param deterred whether the deviator's discounted profit falls
     */
    public record Outcome(
            int rounds,
            boolean converged,
            double price,
            double profitGain,
            boolean atRest,
            double[] deviator,
            double[] rivals,
            boolean deterred) {}

    private record Round(double[] prices, double[] sales) {}

    private final Pricing pricing;
    private final MarketState market;
    private final Benchmarks benchmarks;
    private final int[] learners;

    public Training(OligopolyGame game, int number) {
        OligopolyGame.Market opened = game.market(number);
        pricing = opened.pricing();
        market = opened.state();
        pricing.means.setToMeans(market);
        benchmarks = Benchmarks.of(market);
        learners = IntStream.range(0, market.firms)
                .filter(j -> market.active[j] && pricing.agent(j) instanceof QLearner)
                .toArray();
    }

    /** The mean over the firms. */
    public double nashPrice() {
        return mean(benchmarks.nash().prices(), -1);
    }

    public double monopolyPrice() {
        return mean(benchmarks.joint().prices(), -1);
    }

    /** {@code pause} is called now and then, and may throw to give up. */
    public Outcome run(int mostRounds, Runnable pause) {
        if (learners.length == 0) {
            throw new Failure("market " + market.number + " has no firm that learns. Give one the policy q-learning.");
        }
        Rounds rounds = new Rounds(pricing);
        int played = 0;
        while (wanting() > 0 && played < mostRounds) {
            int more = Math.min(wanting(), mostRounds - played);
            rounds.play(more);
            played += more;
            pause.run();
        }
        boolean converged = wanting() == 0;
        Arrays.stream(learners).forEach(j -> learner(j).frozen = true);
        rounds.play(WATCHED);
        List<Round> cycle = cycle(
                IntStream.range(0, WATCHED).mapToObj(round -> next(rounds)).toList());
        double price = 0;
        double profit = 0;
        for (Round round : cycle) {
            price += mean(round.prices, -1) / cycle.size();
            for (int j = 0; j < market.firms; j++) {
                profit += margins(round, j) / cycle.size();
            }
        }

        int firm = learners[0];
        double discount = learner(firm).policy.discount();
        double[] own = new double[PATH];
        double[] rivals = new double[PATH];
        double gain = 0;
        double weight = 1;
        Round round = cycle.get(cycle.size() - 1);
        for (int t = 0; t < PATH || (weight > 1e-6 && t < 10 * WATCHED); t++) {
            if (t > 0) {
                round = t == 1 ? deviate(rounds, firm) : next(rounds);
                gain += weight * (ownerMargins(round, firm) - ownerMargins(cycle.get((t - 1) % cycle.size()), firm));
                weight *= discount;
            }
            if (t < PATH) {
                own[t] = round.prices[firm];
                rivals[t] = mean(round.prices, firm);
            }
        }
        return new Outcome(
                played,
                converged,
                price,
                benchmarks.gain(profit),
                cycle.size() == 1,
                own,
                rivals,
                gain < -1e-6 * profit);
    }

    /** The fewest rounds that could still complete the quiet stretch. */
    private int wanting() {
        long quiet = Arrays.stream(learners)
                .mapToLong(j -> learner(j).round - learner(j).changed)
                .min()
                .orElseThrow();
        return (int) Math.max(0, QUIET_ROUNDS - quiet);
    }

    private QLearner learner(int j) {
        return (QLearner) pricing.agent(j);
    }

    private Round next(Rounds rounds) {
        rounds.post();
        return close(rounds);
    }

    private Round close(Rounds rounds) {
        rounds.close();
        return new Round(market.price.clone(), market.expected.clone());
    }

    /** A round in which the firm posts whichever of its prices earns most against its rivals' own. */
    private Round deviate(Rounds rounds, int firm) {
        rounds.post();
        double best = Double.NaN;
        double most = Double.NEGATIVE_INFINITY;
        for (int action = 0; action < learner(firm).policy.prices(); action++) {
            market.price[firm] = learner(firm).grid().price(firm, action);
            double profit = market.ownerMargins(firm, rounds.sales());
            if (profit > most) {
                most = profit;
                best = market.price[firm];
            }
        }
        market.price[firm] = best;
        return close(rounds);
    }

    /** The last rounds, as few as repeat throughout; all of them if none do. */
    private List<Round> cycle(List<Round> watched) {
        int length = IntStream.rangeClosed(1, watched.size() / 2)
                .filter(lag -> IntStream.range(lag, watched.size())
                        .allMatch(t -> IntStream.range(0, market.firms)
                                .noneMatch(j ->
                                        Math.abs(watched.get(t).prices[j] - watched.get(t - lag).prices[j]) > SAME)))
                .findFirst()
                .orElse(watched.size());
        return watched.subList(watched.size() - length, watched.size());
    }

    private double margins(Round round, int j) {
        return market.active[j] ? round.sales[j] * (round.prices[j] - market.cost[j]) : 0;
    }

    private double ownerMargins(Round round, int firm) {
        double sum = 0;
        for (int j = 0; j < market.firms; j++) {
            sum += market.owner[j] == market.owner[firm] ? margins(round, j) : 0;
        }
        return sum;
    }

    private double mean(double[] prices, int without) {
        double sum = 0;
        int count = 0;
        for (int j = 0; j < prices.length; j++) {
            if (market.active[j] && j != without) {
                sum += prices[j];
                count++;
            }
        }
        return sum / count;
    }
}
