package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Stateful;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One firm that learns by {@link QLearning}. It lays out its grid and its first Q when it is first asked for a price. */
final class QLearner implements PricingAgent, Stateful {
    /** A draw's low bits pick a price, and its high ones say whether to try it. */
    private static final int ACTION_BITS = 24;

    /** The chance of exploring below which its table is faster {@link QTable#calm}. */
    private static final double CALM = 0.03;

    final QLearning policy;

    /** For a batch of rounds, the action that it tries in each; negative where it plays its best. */
    final long[] tries = new long[Draws.BATCH];
    /** How far the chance of exploring has faded at each place in a batch, out of 2^30. */
    private final long[] fading = new long[Draws.BATCH];
    /** The first round of that batch. */
    private long drawn = -1;

    /** The rounds that it has learnt from. */
    long round;
    /** That count when a best price last changed. */
    long changed;
    /** Once set, it neither explores nor learns. */
    boolean frozen;

    private @Nullable PriceGrid grid;
    private @Nullable QTable table;
    private long key;
    private int firstState;
    private boolean seated;
    private int state;
    private int action;

    QLearner(QLearning policy) {
        this.policy = policy;
    }

    /** This round's place in its batch. */
    int place() {
        return (int) (round & (Draws.BATCH - 1));
    }

    /** Brings {@link #tries} up to this round, and returns its place there. */
    int draw() {
        int place = place();
        if (drawn != round - place) {
            drawn = round - place;
            double chance = Portable.exp(-policy.decay() * (double) drawn);
            Draws.fill(key, drawn, tries);
            choose(tries, fading, (long) (chance * 0x1p32), policy.prices());
            if (chance < CALM) {
                table().calm();
            }
        }
        return place;
    }

    /** Turns random bits into tries. The compiler turns this loop into vectors. */
    private static void choose(long[] bits, long[] fading, long chance, long prices) {
        for (int i = 0; i < Draws.BATCH; i++) {
            bits[i] = (((bits[i] & ((1 << ACTION_BITS) - 1)) * prices) >>> ACTION_BITS)
                    | ((chance * fading[i] - (bits[i] >>> 2)) >> 63);
        }
    }

    PriceGrid grid() {
        return Objects.requireNonNull(grid);
    }

    QTable table() {
        return Objects.requireNonNull(table);
    }

    @Override
    public double price(Observation seen) {
        seat(seen.pricing(), seen.firm());
        state = state(seen.pricing().market.lastPrice);
        action = table().pick(state, frozen ? -1 : (int) tries[draw()]);
        return grid().price(seen.firm(), action);
    }

    /** Learns from the round that it last priced. */
    void learn(double[] prices, double profit) {
        if (!frozen) {
            round++;
            changed = table().update(state, action, profit, state(prices)) ? round : changed;
        }
    }

    int state(double[] prices) {
        if (policy.memory() == 0) {
            return 0;
        }
        for (double price : prices) {
            if (!Double.isNaN(price)) {
                return grid().profile(prices);
            }
        }
        return firstState;
    }

    void seat(Pricing pricing, int firm) {
        if (seated) {
            return;
        }
        if (table == null) {
            begin(pricing, firm);
        }
        int market = pricing.market.number;
        key = Draws.of(pricing.setup.seed(), "exploration").at(market, firm).key();
        firstState = (int) (Draws.of(pricing.setup.seed(), "first state").uniform(market) * table().states());
        Arrays.setAll(fading, place -> (long) (Portable.exp(-policy.decay() * place) * 0x1p30));
        seated = true;
    }

    /** Each Q starts at its price's profit for ever against rivals who pick at random, with the bases at which Nash firms rest. */
    private void begin(Pricing pricing, int firm) {
        MarketState typical = pricing.means.like(pricing.market);
        int[] sizes = new int[typical.firms];
        Arrays.setAll(
                sizes,
                j -> !typical.active[j]
                        ? 1
                        : pricing.policy(j) instanceof QLearning other ? other.prices() : policy.prices());
        Benchmarks rest = Benchmarks.of(typical);
        PriceGrid laid = PriceGrid.of(sizes, rest);
        int actions = policy.prices();
        if (laid.profiles() * actions > QLearning.MOST_VALUES) {
            throw new Failure(
                    "q-learning would weigh over 4 million pairs of a state and a price. Use fewer 'prices'.");
        }
        int profiles = (int) laid.profiles();
        ExpectedDemand demand = new ExpectedDemand(typical);
        int[] picks = new int[sizes.length];
        double[] weights = new double[sizes.length];
        double[] first = new double[actions];
        for (int profile = 0; profile < profiles; profile++) {
            double[] sales = rest.nash().sales().clone();
            laid.read(profile, picks, typical.price);
            demand.weigh(typical.price, weights, 0);
            demand.flow(weights, 0, sales);
            first[picks[firm]] += typical.ownerMargins(firm, sales) * actions / profiles / (1 - policy.discount());
        }
        double[] values = new double[(policy.memory() == 0 ? 1 : profiles) * actions];
        Arrays.setAll(values, cell -> first[cell % actions]);
        grid = laid;
        table = new QTable(values, actions, policy.rate(), policy.discount());
    }

    @Override
    public Data save() {
        return table == null
                ? Data.of()
                : grid().save(new Memo())
                        .put("q", table.values())
                        .put("progress", (double) round, (double) changed)
                        .data();
    }

    @Override
    public void restore(Data saved) {
        Memo memo = new Memo(saved);
        grid = PriceGrid.restore(memo);
        table = new QTable(memo.numbers("q"), policy.prices(), policy.rate(), policy.discount());
        double[] progress = memo.numbers("progress");
        round = (long) progress[0];
        changed = (long) progress[1];
    }
}
