package dev.marketloop.models.oligopoly.game;

import dev.marketloop.models.oligopoly.economics.OligopolyParameters;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** One market, as all its firms can see it. Arrays are by firm, from 0; in {@link #moves}, 0 is "no provider". */
public final class MarketState {
    public final int number;
    public final int consumers;
    public final int firms;
    OligopolyParameters primitives;

    // What lasts from tick to tick.
    public final int[] owner;
    final boolean[] barred;
    public final boolean[] active;
    public final double[] price;
    /** Each firm's customers after the last switching stage. */
    final int[] sales;
    /** Each firm's profit in the last round or tick. */
    final double[] earned;

    // What belongs to the tick being played.
    int tick;
    /** The rounds that it has had. */
    int round;
    /** The installed bases as its rounds have moved them. */
    final double[] expected;

    double profitGain = Double.NaN;
    double[][] covariates = new double[0][];
    final boolean[] wasActive;
    final double[] lastPrice;
    public final int[] base;
    /** x'utility. */
    public final double[] quality;

    public final double[] cost;
    final double[] fixedCost;
    /** How many went from h to j, at h·(firms + 1) + j. */
    public final int[] moves;
    /** With {@code record: individuals}, each cohort's rows. */
    final List<Table> people = new ArrayList<>();

    /** Σ_h n_h ln D_h at the posted prices. */
    public double logSum;

    MarketState(int number, int firms, int consumers, OligopolyParameters primitives) {
        this.number = number;
        this.firms = firms;
        this.consumers = consumers;
        this.primitives = primitives;
        owner = IntStream.rangeClosed(1, firms).toArray();
        barred = new boolean[firms];
        active = new boolean[firms];
        price = new double[firms];
        Arrays.fill(price, Double.NaN);
        sales = new int[firms];
        earned = new double[firms];
        expected = new double[firms];
        wasActive = new boolean[firms];
        lastPrice = new double[firms];
        base = new int[firms];
        quality = new double[firms];
        cost = new double[firms];
        fixedCost = new double[firms];
        moves = new int[(firms + 1) * (firms + 1)];
    }

    /** Makes the last tick's results this tick's history. */
    public void begin(int newTick) {
        tick = newTick;
        round = 0;
        profitGain = Double.NaN;
        System.arraycopy(active, 0, wasActive, 0, firms);
        System.arraycopy(price, 0, lastPrice, 0, firms);
        System.arraycopy(sales, 0, base, 0, firms);
        Arrays.fill(active, false);
        Arrays.fill(price, Double.NaN);
        Arrays.fill(sales, 0);
        Arrays.fill(moves, 0);
        people.clear();
    }

    /** The installed base against which prices are set in this round. */
    public double attached(int j) {
        return round == 0 ? base[j] : expected[j];
    }

    /** What j's owner makes on these sales at the posted prices, before fixed costs. */
    double ownerMargins(int j, double[] sold) {
        double sum = 0;
        for (int k = 0; k < firms; k++) {
            sum += active[k] && owner[k] == owner[j] ? sold[k] * (price[k] - cost[k]) : 0;
        }
        return sum;
    }

    /** The consumers without an active provider. */
    public int unattached() {
        int unattached = consumers;
        for (int j = 0; j < firms; j++) {
            unattached -= active[j] ? base[j] : 0;
        }
        return unattached;
    }

    void addMoves(int[] counts) {
        for (int from = 0; from <= firms; from++) {
            moves[from * (firms + 1)] += counts[from * (firms + 1)];
            for (int to = 1; to <= firms; to++) {
                moves[from * (firms + 1) + to] += counts[from * (firms + 1) + to];
                sales[to - 1] += counts[from * (firms + 1) + to];
            }
        }
    }

    /** An active firm's profit in the tick just played. */
    public double profit(int j) {
        return sales[j] * (price[j] - cost[j]) - fixedCost[j];
    }

    /** Price, share and profit for each of {@code all} firms, among which this market's have these places. */
    double[] firmOutcomes(int[] places, int all) {
        double[] outcomes = new double[3 * all];
        Arrays.fill(outcomes, Double.NaN);
        for (int j = 0; j < firms; j++) {
            outcomes[3 * places[j]] = price[j];
            outcomes[3 * places[j] + 1] = (double) sales[j] / consumers;
            outcomes[3 * places[j] + 2] = active[j] ? profit(j) : 0;
        }
        return outcomes;
    }

    /** In the order of the model's description. */
    public double[] outcomes(boolean inexact) {
        double operating = 0;
        double sold = 0;
        double revenue = 0;
        double profit = 0;
        double attached = 0;
        double stayed = 0;
        double squares = 0;
        for (int j = 0; j < firms; j++) {
            attached += base[j];
            if (active[j]) {
                operating++;
                sold += sales[j];
                revenue += sales[j] * price[j];
                profit += profit(j);
                stayed += moves[(j + 1) * (firms + 2)];
                for (int k = 0; k < firms; k++) {
                    squares += owner[k] == owner[j] ? (double) sales[j] * sales[k] : 0;
                }
            }
        }
        return new double[] {
            operating,
            revenue / sold,
            sold / consumers,
            1 - stayed / attached,
            10_000 * squares / (sold * sold),
            profit,
            logSum / primitives.alpha(),
            (logSum - primitives.stay() * (consumers - unattached())) / primitives.alpha(),
            inexact ? 1 : 0,
            profitGain
        };
    }
}
